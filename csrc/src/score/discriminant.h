// The linear discriminant: a class's score is a weighted sum of the smoothed features, and a prior.
#ifndef SLW_SCORE_DISCRIMINANT_H
#define SLW_SCORE_DISCRIMINANT_H

#include "model/scoring_settings.h"

// Returns the score of one class, and gives its threshold. The epoch picks the prior.
int64_t slw_discriminant_q16(const slw_model_t *model, const slw_weights_t *weights, uint32_t index,
                             const int16_t *smoothed_q12, uint32_t epoch, int32_t *threshold_q16);

#endif
