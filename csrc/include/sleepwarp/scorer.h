// Final scoring: whole-night normalisation, smoothing and the model's classifier.
//
// The scorer asks for stored rows one at a time, each more than once, so its memory does not grow
// with the night and the rows can live anywhere. It uses a signal where its quality is good and,
// for breathing, it is not far weaker than the rest of the night's. With none, an epoch is
// unscored.
#ifndef SLEEPWARP_SCORER_H
#define SLEEPWARP_SCORER_H

#include "sleepwarp/row.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SLW_MAX_EPOCHS = 131072, SLW_RESULT_MAX_BYTES = 53 };

typedef struct slw_scorer slw_scorer_t;

// Scores and probabilities are zero when the stage is SLW_STAGE_UNSCORED.
typedef struct {
    uint32_t epoch;
    // The class with the highest score plus threshold, unless the model's transitions overrule it.
    slw_stage_t stage;
    int32_t score_q16[SLW_MAX_CLASSES];        // log odds in nats, prior included
    uint16_t probability_q15[SLW_MAX_CLASSES]; // they sum to 32768
} slw_result_t;

size_t slw_scorer_bytes(const slw_model_t *model);

// Starts scoring rows 0 to epochs - 1. The arena may be the one that a finished night used.
slw_status_t slw_scorer_open(const slw_model_t *model, uint32_t epochs, void *arena,
                             size_t arena_bytes, slw_scorer_t **scorer);

// SLW_READY: result holds the next epoch. SLW_NEED_INPUT: feed the row slw_scorer_wanted names.
slw_progress_t slw_scorer_next(slw_scorer_t *scorer, slw_result_t *result);
uint32_t slw_scorer_wanted(const slw_scorer_t *scorer);

// Returns SLW_ERR_ORDER for any row but the wanted one.
slw_status_t slw_scorer_feed(slw_scorer_t *scorer, const slw_row_t *row);

// How many scores, or activations of a network, hit the limits of their format.
uint32_t slw_scorer_saturations(const slw_scorer_t *scorer);

// Serialises a result in at most SLW_RESULT_MAX_BYTES, and returns the length.
size_t slw_result_encode(const slw_model_t *model, const slw_result_t *result, uint8_t *out);

#ifdef __cplusplus
}
#endif

#endif
