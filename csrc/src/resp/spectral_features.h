// Where a frame's power lies. All are shares or frequencies, so the signal's scale drops out.
#ifndef SLW_RESP_SPECTRAL_FEATURES_H
#define SLW_RESP_SPECTRAL_FEATURES_H

#include "night/rows.h"
#include "resp/spectrum.h"

// Returns the strongest rate, per minute as Q8, or 0 if there is none.
int32_t slw_spectrum_write_features(const slw_spectrum_t *spectrum, slw_rows_t *rows,
                                    uint32_t epoch);

#endif
