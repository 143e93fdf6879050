// Constants of the spectrum, rounded to nearest.
#ifndef SLW_RESP_TABLES_H
#define SLW_RESP_TABLES_H

#include "resp/spectrum.h"

enum { SLW_TURN = 512 };

extern const int16_t slw_cosine_q14[SLW_TURN];      // cos(2 pi k / 512)
extern const uint16_t slw_hann_q15[SLW_HALF_FRAME]; // (1 + cos(pi k / 75)) / 2

#endif
