// The power spectrum of a 60-s Hann frame, a bin at a time.
//
// After the low-pass, every fourth sample holds all there is, and 512 points at 2.5 Hz have the
// bins of 2,048 at 10 Hz. For the 144 bins that matter, a direct transform of the frame folded
// about its centre costs little more than an FFT, needs no 4 kB buffer, and can pause at any bin.
#ifndef SLW_RESP_SPECTRUM_H
#define SLW_RESP_SPECTRUM_H

#include "frontend/rows.h"
#include "model/resp_settings.h"
#include "resp/block.h"

enum { SLW_HALF_FRAME = 75 }; // at 2.5 Hz

typedef struct {
    int32_t even[SLW_HALF_FRAME]; // by distance from the centre
    int32_t odd[SLW_HALF_FRAME];
    uint32_t bin_step;
    uint32_t bins;
    uint32_t bins_done;
    uint32_t power[]; // on a scale of its own for each frame
} slw_spectrum_t;

static inline size_t slw_spectrum_bytes(uint32_t bins) {
    return sizeof(slw_spectrum_t) + sizeof(uint32_t) * bins;
}

// An outer block may be NULL; it then counts as the mean of the rest.
void slw_spectrum_start(slw_spectrum_t *spectrum, const slw_block_t *const *frame,
                        uint32_t bin_step);

// Computes the next bin. True if that was the last.
bool slw_spectrum_advance(slw_spectrum_t *spectrum);

// Writes the spectrum scaled from 0 to its maximum as -128 to 127.
void slw_spectrum_template(const slw_spectrum_t *spectrum, int8_t *out);

// Writes where the power lies, as shares and frequencies, so that the scale drops out.
// Returns the strongest rate, per minute as Q8, or 0 if there is none.
int32_t slw_spectrum_write_features(const slw_spectrum_t *spectrum, slw_rows_t *rows,
                                    uint32_t epoch);

#endif
