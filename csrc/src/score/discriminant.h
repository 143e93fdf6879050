// The linear discriminant: terms in, scores, probabilities and a stage out.
#ifndef SLW_SCORE_DISCRIMINANT_H
#define SLW_SCORE_DISCRIMINANT_H

#include "model/scoring_settings.h"
#include "sleepwarp/scorer.h"

// Makes it the unscored result of an epoch.
void slw_result_clear(slw_result_t *result, uint32_t epoch);

// Fills in result, whose epoch picks the prior. A missing term counts as 0, the average.
void slw_discriminate(const slw_model_t *model, const slw_head_t *head, const int16_t *terms_q12,
                      slw_result_t *result, uint32_t *saturations);

#endif
