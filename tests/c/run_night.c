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

// Hashed apart, since which of the three comes first depends on the slicing.
static void on_breath(void *hashes, uint32_t peak_ds, int32_t depth_q5) {
    mix(hashes, peak_ds);
    mix(hashes, (uint32_t)depth_q5);
}

static void on_beat(void *hashes, uint32_t peak_ms) {
    mix((uint32_t *)hashes + 1, peak_ms);
}

static void on_counts(void *hashes, uint32_t epoch, uint32_t counts) {
    mix((uint32_t *)hashes + 2, epoch);
    mix((uint32_t *)hashes + 2, counts);
}

static slw_progress_t step(extraction_t *state, bool chunked) {
    const uint32_t budget = chunked ? random_below(2) * random_below(5000) : UINT32_MAX;
    const slw_progress_t progress = slw_night_step(state->night, budget);
    CHECK(state->epochs < MOST_EPOCHS);
    const bool taken = slw_night_take_row(state->night, &state->rows[state->epochs]);
    CHECK(taken == (progress == SLW_READY));
    state->epochs += taken ? 1U : 0U;
    return progress;
}

static size_t offer(extraction_t *state, const run_t *run, slw_signal_t signal, size_t at) {
    const input_t *input = &run->inputs[signal];
    const bool lost = input->samples[at] == LOST;
    const size_t most = run->chunked ? 1 + random_below(1 + run->rates_mhz[signal] / 100) : 4096;
    size_t count = 1;
    while (count < most && at + count < input->count &&
           (input->samples[at + count] == LOST) == lost) {
        count++;
    }
    return lost ? slw_night_skip(state->night, signal, count)
                : slw_night_push(state->night, signal, input->samples + at, count);
}

// A signal that takes nothing from the start is one that the model does not use.
static void extract(extraction_t *state, const run_t *run) {
    size_t done[SLW_MAX_SIGNALS] = {0};
    for (bool starved = false, more = true; more;) {
        size_t taken = 0;
        more = false;
        for (uint32_t i = 0, first = random_below(SLW_MAX_SIGNALS); i < SLW_MAX_SIGNALS; i++) {
            const slw_signal_t signal = (slw_signal_t)((first + i) % SLW_MAX_SIGNALS);
            if (done[signal] < run->inputs[signal].count) {
                const size_t count = offer(state, run, signal, done[signal]);
                done[signal] = count + done[signal] > 0 ? done[signal] + count : SIZE_MAX;
                taken += count;
                more = more || done[signal] < run->inputs[signal].count;
            }
        }
        CHECK(taken > 0 || !starved);
        starved = false;
        if (taken == 0 || (run->chunked && random_below(2) == 0)) {
            starved = step(state, run->chunked) == SLW_NEED_INPUT;
        }
    }
    slw_night_finish(state->night);
    CHECK(slw_night_skip(state->night, SLW_SIGNAL_RESP, 1) == 0);
    for (slw_progress_t progress = SLW_BUSY; progress != SLW_DONE;) {
        progress = step(state, run->chunked);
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

// The second pass starts from the baseline that the first one leaves.
static void score_live(const slw_model_t *model, const extraction_t *state, uint32_t *hash) {
    const size_t bytes = slw_live_bytes(model);
    uint8_t baseline[SLW_BASELINE_MAX_BYTES], encoded[SLW_LIVE_RESULT_MAX_BYTES];
    size_t size = 0;
    for (int pass = 0; pass < 2 && bytes > 0; pass++) {
        uint8_t *arena = allocate(bytes + 1);
        const uint8_t *given = pass > 0 ? baseline : NULL;
        slw_live_t *live = NULL;
        slw_live_result_t result;
        uint32_t taken = 0;
        CHECK(slw_live_open(model, given, size, arena + 1, bytes - 1, &live) == SLW_ERR_MEMORY);
        CHECK(slw_live_open(model, given, size, arena + 1, bytes, &live) == SLW_OK);
        for (uint32_t epoch = 0; epoch <= state->epochs; epoch++) {
            CHECK(epoch < 2 || slw_live_feed(live, &state->rows[0]) == SLW_ERR_ORDER);
            CHECK(slw_live_feed(live, epoch < state->epochs ? &state->rows[epoch] : NULL) ==
                  SLW_OK);
            for (; slw_live_take(live, &result); taken++) {
                CHECK(result.now.epoch == taken);
                mix_bytes(hash, encoded, slw_live_result_encode(model, &result, encoded));
            }
        }
        CHECK(taken == state->epochs);
        size = slw_live_baseline(live, baseline);
        mix_bytes(hash, baseline, size);
        free(arena);
    }
}

static void assess(const slw_model_t *model, const extraction_t *state, uint32_t *hash) {
    const size_t bytes = slw_assessor_bytes(model);
    uint8_t *arena = allocate(bytes + 1);
    uint8_t encoded[SLW_VERDICT_BYTES];
    slw_assessor_t *assessor = NULL;
    slw_verdict_t verdict;
    if (slw_assessor_open(model, arena + 1, bytes, &assessor) == SLW_OK) {
        for (uint32_t epoch = 0; epoch < state->epochs; epoch++) {
            slw_assessor_feed(assessor, &state->rows[epoch]);
        }
        slw_assessor_verdict(assessor, &verdict);
        CHECK(verdict.grade != SLW_GRADE_OK); // no night here lasts an hour
        CHECK((verdict.reasons >> SLW_REASON_UNCHECKED & 1U) == 0);
        mix_bytes(hash, encoded, slw_verdict_encode(&verdict, encoded));
    }
    free(arena);
}

uint32_t run_night(const slw_model_t *model, const run_t *run, uint32_t *scored_epochs) {
    static extraction_t state;
    uint32_t hashes[3] = {2166136261U, 1, 2};
    slw_night_config_t config = {.kernel = run->kernel,
                                 .on_breath = on_breath,
                                 .context = hashes,
                                 .on_beat = on_beat,
                                 .on_counts = on_counts,
                                 .keeps_evidence = true};
    memcpy(config.rate_mhz, run->rates_mhz, sizeof config.rate_mhz);
    *scored_epochs = 0;
    if (slw_night_open(model, &config, NULL, 0, &state.night) != SLW_ERR_MEMORY) {
        return 0;
    }
    const size_t bytes = slw_night_bytes(model, &config);
    const size_t misalignment = random_below(8);
    uint8_t *arena = allocate(bytes + misalignment);
    state.epochs = 0;
    CHECK(slw_night_open(model, &config, arena, bytes - 1, &state.night) == SLW_ERR_MEMORY);
    CHECK(slw_night_open(model, &config, arena + misalignment, bytes, &state.night) == SLW_OK);
    extract(&state, run);
    uint32_t hash = hashes[0] ^ hashes[1] ^ hashes[2];
    for (int kind = SLW_SATURATED_INPUT; kind <= SLW_SATURATED_TEMPLATE; kind++) {
        mix(&hash, slw_night_saturations(state.night, (slw_saturation_t)kind));
    }
    free(arena);
    *scored_epochs = slw_model_class_count(model) > 0 ? score(model, &state, &hash) : 0;
    score_live(model, &state, &hash);
    assess(model, &state, &hash);
    return hash;
}
