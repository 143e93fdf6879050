// Joins the front ends to the rows. A row is complete when every front end has passed it.
#include "sleepwarp/night.h"

#include "activity/front_end.h"
#include "base/fixed.h"
#include "heart/front_end.h"
#include "night/built.h"
#include "night/inputs.h"
#include "resp/front_end.h"
#include "trend/front_end.h"

// Each front end starts with its pace, so a pointer to either is one to both.
struct slw_night {
    slw_rows_t rows;
    slw_inputs_t inputs;
    slw_pace_t *front_ends[SLW_FRONT_ENDS]; // NULL for one that does not run
    uint32_t saturations[SLW_SATURATED_TEMPLATE + 1];
    uint8_t turn; // the front end that worked last, and may still hold the scratch
    bool finished;
};

enum {
    HAS_RESP = SLW_BUILT(SLW_SIGNAL_RESP),
    HAS_HEART = SLW_BUILT(SLW_SIGNAL_BEATS) || SLW_BUILT(SLW_SIGNAL_ECG),
    HAS_TREND = SLW_BUILT(SLW_SIGNAL_HEART_RATE) || SLW_BUILT(SLW_SIGNAL_SPO2),
    HAS_ACTIVITY = SLW_BUILT(SLW_SIGNAL_ACTIVITY) || SLW_BUILT(SLW_SIGNAL_ACCEL)
};

// A table of functions would need relocating, which not every loader of the core can do. A kind
// that is left out gives none, and no night is opened with it.
#define FOR_ITS_KIND(which, none, call, ...)                                                       \
    ((which) == SLW_FRONT_RESP       ? (HAS_RESP ? slw_resp_##call(__VA_ARGS__) : (none))          \
     : (which) == SLW_FRONT_HEART    ? (HAS_HEART ? slw_heart_##call(__VA_ARGS__) : (none))        \
     : (which) == SLW_FRONT_ACTIVITY ? (HAS_ACTIVITY ? slw_activity_##call(__VA_ARGS__) : (none))  \
                                     : (HAS_TREND ? slw_trend_##call(__VA_ARGS__) : (none)))

SLW_APART static void describe(slw_source_t *source, const slw_model_t *model,
                               const slw_night_config_t *config, const slw_inputs_t *inputs,
                               uint32_t which) {
    source->model = model;
    source->config = config;
    source->signal = (slw_signal_t)inputs->signals[which];
    source->derives_heart_rate = inputs->derives_heart_rate;
}

// Returns the rows' depth. With several front ends, a spare row lets one run ahead of another.
static uint32_t make_plan(const slw_model_t *model, const slw_night_config_t *config,
                          const slw_inputs_t *inputs, slw_plan_t *plan, uint32_t *lags) {
    uint32_t running = 0;
    uint32_t lag = 0;
    plan->bytes = SLW_ALIGNMENT + slw_aligned(sizeof(slw_night_t));
    plan->scratch_bytes = 0;
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        plan->lag = 0;
        // Breathing's size never depends on its rate, so it can be asked for without one.
        if (slw_inputs_feed(inputs, (slw_front_end_t)i) ||
            (i == SLW_FRONT_RESP && slw_model_uses(model, SLW_SIGNAL_RESP))) {
            slw_source_t source;
            describe(&source, model, config, inputs, i);
            FOR_ITS_KIND(i, (void)0, plan, &source, plan);
            running++;
        }
        lags[i] = plan->lag;
        lag = slw_umax(lag, plan->lag);
    }
    const uint32_t depth = lag + slw_umin(running, 2);
    plan->bytes += slw_rows_bytes(model, depth) + plan->scratch_bytes;
    return depth;
}

size_t slw_night_bytes(const slw_model_t *model, const slw_night_config_t *config) {
    if (slw_model_feature_count(model) == 0) {
        return 0;
    }
    slw_inputs_t inputs;
    slw_plan_t plan;
    uint32_t lags[SLW_FRONT_ENDS];
    (void)slw_inputs_choose(&inputs, model, config->rate_mhz);
    (void)make_plan(model, config, &inputs, &plan, lags);
    return plan.bytes;
}

static bool is_built(const slw_inputs_t *inputs) {
    bool built = true;
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        built = built && SLW_BUILT(inputs->signals[i]);
    }
    return built;
}

slw_status_t slw_night_open(const slw_model_t *model, const slw_night_config_t *config, void *arena,
                            size_t arena_bytes, slw_night_t **night) {
    slw_inputs_t inputs;
    if (slw_model_feature_count(model) == 0 ||
        !slw_inputs_choose(&inputs, model, config->rate_mhz)) {
        return SLW_ERR_ARGUMENT;
    }
    if ((!config->host_features && slw_model_lists(model, SLW_FEATURE_FROM_HOST, UINT16_MAX)) ||
        !is_built(&inputs)) {
        return SLW_ERR_VERSION;
    }
    slw_plan_t plan;
    uint32_t lags[SLW_FRONT_ENDS];
    const uint32_t depth = make_plan(model, config, &inputs, &plan, lags);
    if (arena == NULL || arena_bytes < plan.bytes) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_night_t *opened = slw_arena_take(&pieces, sizeof(slw_night_t));
    (void)slw_inputs_choose(&opened->inputs, model, config->rate_mhz);
    slw_rows_init(&opened->rows, model, depth, &opened->saturations[SLW_SATURATED_ARITHMETIC],
                  &pieces);
    slw_source_t source;
    source.scratch = slw_arena_take(&pieces, plan.scratch_bytes);
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        if (slw_inputs_feed(&inputs, (slw_front_end_t)i)) {
            describe(&source, model, config, &inputs, i);
            opened->front_ends[i] =
                FOR_ITS_KIND(i, NULL, open, &source, &opened->rows, opened->saturations, &pieces);
            opened->front_ends[i]->lag = lags[i];
        }
    }
    *night = opened;
    return SLW_OK;
}

// SLW_FRONT_ENDS if none takes the signal.
static uint32_t front_end_of(const slw_night_t *night, slw_signal_t signal) {
    uint32_t i = 0;
    while (i < SLW_FRONT_ENDS &&
           (night->front_ends[i] == NULL || night->inputs.signals[i] != (uint32_t)signal)) {
        i++;
    }
    return i;
}

bool slw_night_uses(const slw_night_t *night, slw_signal_t signal) {
    return front_end_of(night, signal) < SLW_FRONT_ENDS;
}

size_t slw_night_push(slw_night_t *night, slw_signal_t signal, const int32_t *samples,
                      size_t count) {
    const uint32_t i = front_end_of(night, signal);
    if (i == SLW_FRONT_ENDS || night->finished) {
        return 0;
    }
    return FOR_ITS_KIND(i, 0, push, (void *)night->front_ends[i], samples, count);
}

size_t slw_night_skip(slw_night_t *night, slw_signal_t signal, size_t count) {
    return slw_night_push(night, signal, NULL, count);
}

// The night lasts as long as its longest signal.
void slw_night_finish(slw_night_t *night) {
    if (night->finished) {
        return;
    }
    night->finished = true;
    uint32_t epochs = 0;
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        if (night->front_ends[i] != NULL) {
            epochs = slw_umax(epochs, FOR_ITS_KIND(i, 0, epochs, (void *)night->front_ends[i]));
        }
    }
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        if (night->front_ends[i] != NULL) {
            night->front_ends[i]->epochs = epochs;
            night->front_ends[i]->finished = true;
        }
    }
}

static bool row_is_waiting(const slw_night_t *night) {
    for (uint32_t i = 0; i < SLW_FRONT_ENDS; i++) {
        const slw_pace_t *pace = night->front_ends[i];
        if (pace != NULL && slw_pace_complete_rows(pace) <= night->rows.taken) {
            return false;
        }
    }
    return true;
}

// A front end keeps its turn for as long as it has work, so that no other spoils its scratch.
static uint32_t work_on_any(slw_night_t *night, uint32_t budget) {
    for (uint32_t tried = 0; tried < SLW_FRONT_ENDS; tried++) {
        const uint32_t i = night->turn;
        slw_pace_t *pace = night->front_ends[i];
        if (pace != NULL && pace->epoch < night->rows.taken + night->rows.depth) {
            const uint32_t work = FOR_ITS_KIND(i, 0, work, (void *)pace, budget);
            if (work != 0) {
                return work;
            }
        }
        night->turn = (uint8_t)(i + 1 < SLW_FRONT_ENDS ? i + 1 : 0);
    }
    return 0;
}

slw_progress_t slw_night_step(slw_night_t *night, uint32_t budget) {
    while (!row_is_waiting(night)) {
        const uint32_t work = work_on_any(night, budget);
        if (work == 0) {
            return night->finished ? SLW_DONE : SLW_NEED_INPUT;
        }
        if (work >= budget && !row_is_waiting(night)) {
            return SLW_BUSY;
        }
        budget -= work < budget ? work : budget;
    }
    return SLW_READY;
}

bool slw_night_take_row(slw_night_t *night, slw_row_t *row) {
    if (!row_is_waiting(night)) {
        return false;
    }
    slw_rows_take(&night->rows, row);
    return true;
}

uint32_t slw_night_saturations(const slw_night_t *night, slw_saturation_t kind) {
    return (uint32_t)kind <= SLW_SATURATED_TEMPLATE ? night->saturations[kind] : 0;
}
