#include "check.h"

enum { MOST_EPOCHS = 100 };

typedef struct {
    slw_night_t *night;
    slw_row_t rows[MOST_EPOCHS];
    uint32_t epochs;
} extraction_t;

static void mix(uint32_t *hash, uint32_t value) {
    *hash = (*hash ^ value) * 16777619U;
}

static void mix_bytes(uint32_t *hash, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        mix(hash, bytes[i]);
    }
}

static void on_breath(void *hash, uint32_t peak_ds, int32_t depth_q5) {
    mix(hash, peak_ds);
    mix(hash, (uint32_t)depth_q5);
}

void make_breathing(int32_t *samples, size_t count, uint32_t period, int32_t depth) {
    for (size_t i = 0; i < count;) {
        const int64_t length = period + random_below(period / 2 + 1);
        const int64_t height = depth - (int64_t)random_below((uint32_t)depth / 2);
        for (int64_t j = 0; j < length && i < count; j++) {
            samples[i++] = (int32_t)(4 * height * j * (length - j) / (length * length));
        }
    }
}

static slw_progress_t step(extraction_t *state, bool sliced) {
    const uint32_t budget = sliced ? random_below(2) * random_below(5000) : UINT32_MAX;
    const slw_progress_t progress = slw_night_step(state->night, budget);
    CHECK(state->epochs < MOST_EPOCHS);
    const bool taken = slw_night_take_row(state->night, &state->rows[state->epochs]);
    CHECK(taken == (progress == SLW_READY));
    state->epochs += taken ? 1U : 0U;
    return progress;
}

static void extract(extraction_t *state, const run_t *run) {
    bool starved = false;
    for (size_t at = 0; at < run->count;) {
        const bool lost = run->samples[at] == LOST;
        const size_t most = run->sliced ? 1 + random_below(200) : 4096;
        size_t count = 1;
        while (count < most && at + count < run->count &&
               (run->samples[at + count] == LOST) == lost) {
            count++;
        }
        const size_t taken =
            lost ? slw_night_skip(state->night, SLW_SIGNAL_RESP, count)
                 : slw_night_push(state->night, SLW_SIGNAL_RESP, run->samples + at, count);
        at += taken;
        CHECK(taken > 0 || !starved);
        starved = false;
        if (taken < count || (run->sliced && random_below(2) == 0)) {
            starved = step(state, run->sliced) == SLW_NEED_INPUT;
        }
    }
    slw_night_finish(state->night);
    CHECK(slw_night_skip(state->night, SLW_SIGNAL_RESP, 1) == 0);
    for (slw_progress_t progress = SLW_BUSY; progress != SLW_DONE;) {
        progress = step(state, run->sliced);
        CHECK(progress != SLW_NEED_INPUT);
    }
}

static uint32_t score(const slw_model_t *model, const extraction_t *state, uint32_t *hash) {
    const size_t bytes = slw_scorer_bytes(model);
    uint8_t *arena = allocate(bytes + 1);
    slw_scorer_t *scorer = NULL;
    slw_result_t result;
    uint32_t scored = 0;
    CHECK(slw_scorer_open(model, state->epochs, arena + 1, bytes - 1, &scorer) == SLW_ERR_MEMORY);
    CHECK(slw_scorer_open(model, state->epochs, arena + 1, bytes, &scorer) == SLW_OK);
    for (uint32_t epoch = 0; epoch < state->epochs; epoch++) {
        while (slw_scorer_next(scorer, &result) == SLW_NEED_INPUT) {
            const uint32_t wanted = slw_scorer_wanted(scorer);
            CHECK(wanted == 0 || slw_scorer_feed(scorer, &state->rows[0]) == SLW_ERR_ORDER);
            CHECK(slw_scorer_feed(scorer, &state->rows[wanted]) == SLW_OK);
        }
        uint8_t encoded[SLW_ROW_MAX_BYTES];
        mix_bytes(hash, encoded, slw_row_encode(model, &state->rows[epoch], encoded));
        mix_bytes(hash, encoded, slw_result_encode(model, &result, encoded));
        CHECK(result.epoch == epoch);
        scored += result.stage != SLW_STAGE_UNSCORED ? 1U : 0U;
    }
    CHECK(slw_scorer_next(scorer, &result) == SLW_DONE);
    mix(hash, slw_scorer_saturations(scorer));
    free(arena);
    return scored;
}

uint32_t run_night(const slw_model_t *model, const run_t *run, uint32_t *scored_epochs) {
    static extraction_t state;
    uint32_t hash = 2166136261U;
    const slw_night_config_t config = {{run->rate_mhz}, run->kernel, on_breath, &hash};
    const size_t bytes = slw_night_bytes(model, &config);
    const size_t misalignment = random_below(8);
    uint8_t *arena = allocate(bytes + misalignment);
    state.epochs = 0;
    CHECK(slw_night_open(model, &config, arena, bytes - 1, &state.night) == SLW_ERR_MEMORY);
    CHECK(slw_night_open(model, &config, arena + misalignment, bytes, &state.night) == SLW_OK);
    extract(&state, run);
    for (int kind = SLW_SATURATED_INPUT; kind <= SLW_SATURATED_TEMPLATE; kind++) {
        mix(&hash, slw_night_saturations(state.night, (slw_saturation_t)kind));
    }
    free(arena);
    *scored_epochs = slw_model_class_count(model) > 0 ? score(model, &state, &hash) : 0;
    return hash;
}
