// The linear discriminant: terms in, scores, probabilities and a stage out.
#ifndef SLW_SCORE_DISCRIMINANT_H
#define SLW_SCORE_DISCRIMINANT_H

#include "sleepwarp/scorer.h"

// Fills in result, whose epoch picks the prior.
void slw_discriminate(const slw_model_t *model, const int16_t *terms_q12, slw_result_t *result,
                      uint32_t *saturations);

#endif
