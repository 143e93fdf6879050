// Joins the front ends to the rows. A row is complete when every front end has passed it.
#include "sleepwarp/night.h"

#include "activity/front_end.h"
#include "base/clock.h"
#include "heart/front_end.h"
#include "model/signals.h"
#include "night/readings.h"
#include "resp/front_end.h"
#include "trend/front_end.h"

// A slot for each signal that has features, numbered as those are. Heart rate's is used only when
// heart rate is pushed; otherwise the heart's front end derives it.
enum { NIGHT_SLOTS = SLW_FEATURE_SIGNALS, NO_INPUT = SLW_MAX_SIGNALS };

// Each front end starts with its progress, so a pointer to either is one to both.
struct slw_night {
    slw_rows_t rows;
    slw_front_progress_t *front_ends[NIGHT_SLOTS]; // NULL for one that does not run
    uint32_t saturations[SLW_SATURATED_TEMPLATE + 1];
    uint8_t inputs[NIGHT_SLOTS]; // the slw_signal_t that each reads, or NO_INPUT
    uint8_t turn;                // the front end that worked last, and may still hold the scratch
    uint8_t timed;               // a bit for each signal that comes as timed readings
    bool finished;
};

#define SIGNAL_YIELDS(id, name, yields, ...) [SLW_SIGNAL_##id] = SLW_SIGNAL_##yields,
#define SIGNAL_RATES(id, name, yields, front_end, lowest, highest, ...)                            \
    [SLW_SIGNAL_##id] = {lowest, highest},
#define SIGNAL_FRONT_END(id, name, yields, front_end, ...)                                         \
    | SLW_FRONT_END_##front_end << 3 * SLW_SIGNAL_##id

// Three bits a signal, so that choosing a front end reads no table.
enum { FRONT_ENDS_OF_SIGNALS = 0 SLW_SIGNALS(SIGNAL_FRONT_END) };

#define IS_KIND(slot, kind) ((FRONT_ENDS_OF_SIGNALS >> 3 * (slot) & 7) == SLW_FRONT_END_##kind)
#define IF_BUILT(kind, call, none)                                                                 \
    ((SLW_BUILT_FRONT_ENDS >> SLW_FRONT_END_##kind & 1) != 0 ? (call) : (none))

// A table of functions would need relocating, which not every loader of the core can do. A front
// end that is left out gives none, and no night is opened with it.
#define CALL_FRONT_END(slot, none, call, ...)                                                      \
    (IS_KIND(slot, RESP)    ? IF_BUILT(RESP, slw_resp_##call(__VA_ARGS__), none)                   \
     : IS_KIND(slot, HEART) ? IF_BUILT(HEART, slw_heart_##call(__VA_ARGS__), none)                 \
     : IS_KIND(slot, TREND) ? IF_BUILT(TREND, slw_trend_##call(__VA_ARGS__), none)                 \
                            : IF_BUILT(ACTIVITY, slw_activity_##call(__VA_ARGS__), none))

// All that follows from a model and its rates, before any memory is touched.
typedef struct {
    slw_source_t source; // its signal changes from slot to slot
    slw_plan_t plan;
    uint32_t depth; // of the rows
    uint32_t lags[NIGHT_SLOTS];
    uint8_t inputs[NIGHT_SLOTS];
} night_plan_t;

// The first signal that has a rate and yields the slot's features.
static uint32_t choose_input(const uint32_t *rates_mhz, uint32_t slot) {
    static const uint8_t yields[SLW_SIGNAL_COUNT] = {SLW_SIGNALS(SIGNAL_YIELDS)};
    for (uint32_t signal = 0; signal < SLW_SIGNAL_COUNT; signal++) {
        if (yields[signal] == slot && rates_mhz[signal] != 0) {
            return signal;
        }
    }
    return NO_INPUT;
}

static bool rate_is_in_range(const uint32_t *rates_mhz, uint32_t signal) {
    static const uint32_t limits_mhz[SLW_SIGNAL_COUNT][2] = {SLW_SIGNALS(SIGNAL_RATES)};
    return rates_mhz[signal] >= limits_mhz[signal][0] && rates_mhz[signal] <= limits_mhz[signal][1];
}

// Fills in the whole plan even where it returns an error, so that a size can always be asked for.
static slw_status_t make_plan(const slw_model_t *model, const slw_night_config_t *config,
                              night_plan_t *night) {
    const uint32_t *rates_mhz = config->rate_mhz;
    uint32_t wanted = slw_model_signals(model);
    uint32_t signals = 0; // a bit for each that is read
    uint32_t running = 0;
    uint32_t lag = 0;
    bool in_range = true;
    slw_plan_t *plan = &night->plan;
    night->source.model = model;
    night->source.config = config;
    night->source.derives_heart_rate =
        (wanted >> SLW_SIGNAL_HEART_RATE & 1U) != 0 && rates_mhz[SLW_SIGNAL_HEART_RATE] == 0;
    wanted |= (uint32_t)night->source.derives_heart_rate << SLW_SIGNAL_BEATS;
    plan->bytes = SLW_ALIGNMENT + slw_aligned(sizeof(slw_night_t));
    plan->scratch_bytes = 0;
    for (uint32_t slot = 0; slot < NIGHT_SLOTS; slot++) {
        const bool is_wanted = (wanted >> slot & 1U) != 0;
        const uint32_t signal = is_wanted ? choose_input(rates_mhz, slot) : NO_INPUT;
        night->inputs[slot] = (uint8_t)signal;
        night->source.signal = (slw_signal_t)signal;
        plan->lag = 0;
        if (signal != NO_INPUT) {
            signals |= 1U << signal;
            in_range = in_range &&
                       (slw_source_is_timed(&night->source) || rate_is_in_range(rates_mhz, signal));
        }
        // Breathing's size never depends on its rate, so it can be asked for without one.
        if (signal != NO_INPUT || (is_wanted && slot == SLW_SIGNAL_RESP)) {
            CALL_FRONT_END(slot, (void)0, plan, &night->source, plan);
            running++;
        }
        night->lags[slot] = plan->lag;
        lag = slw_umax(lag, plan->lag);
    }
    // With several front ends, a spare row lets one run ahead of another.
    night->depth = lag + slw_umin(running, 2);
    if (SLW_HAS(READINGS) && running > 1 && night->inputs[SLW_SIGNAL_ACTIVITY] != NO_INPUT &&
        rates_mhz[SLW_SIGNAL_ACTIVITY] == SLW_RATE_TIMED) {
        night->depth += SLW_LONGEST_READING_MS / SLW_EPOCH_MS; // a count comes after its period
    }
    plan->bytes += slw_rows_bytes(model, night->depth) + plan->scratch_bytes;
    if (SLW_HAS(VERDICT) && config->keeps_evidence) {
        plan->bytes += slw_rows_evidence_bytes(night->depth);
    }
    if (signals == 0 || !in_range) {
        return SLW_ERR_ARGUMENT;
    }
    const bool is_built = (signals & ~(uint32_t)SLW_BUILT_SIGNALS) == 0;
    const bool is_computable =
        config->host_features || !slw_model_lists(model, SLW_FEATURE_FROM_HOST, UINT16_MAX);
    return is_built && is_computable ? SLW_OK : SLW_ERR_VERSION;
}

size_t slw_night_bytes(const slw_model_t *model, const slw_night_config_t *config) {
    if (slw_model_feature_count(model) == 0) {
        return 0;
    }
    night_plan_t planned;
    (void)make_plan(model, config, &planned);
    return planned.plan.bytes;
}

slw_status_t slw_night_open(const slw_model_t *model, const slw_night_config_t *config, void *arena,
                            size_t arena_bytes, slw_night_t **night) {
    night_plan_t planned;
    const slw_status_t status = make_plan(model, config, &planned);
    if (status != SLW_OK) {
        return status;
    }
    if (arena == NULL || arena_bytes < planned.plan.bytes) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_night_t *opened = slw_arena_take(&pieces, sizeof(slw_night_t));
    slw_rows_init(&opened->rows, model, planned.depth,
                  &opened->saturations[SLW_SATURATED_ARITHMETIC], &pieces);
    if (SLW_HAS(VERDICT) && config->keeps_evidence) {
        slw_rows_keep_evidence(&opened->rows, &pieces);
    }
    planned.source.scratch = slw_arena_take(&pieces, planned.plan.scratch_bytes);
    for (uint32_t slot = 0; slot < NIGHT_SLOTS; slot++) {
        opened->inputs[slot] = planned.inputs[slot];
        if (planned.inputs[slot] != NO_INPUT) {
            planned.source.signal = (slw_signal_t)planned.inputs[slot];
            opened->front_ends[slot] = CALL_FRONT_END(slot, NULL, open, &planned.source,
                                                      &opened->rows, opened->saturations, &pieces);
            opened->front_ends[slot]->lag = planned.lags[slot];
            opened->timed |= (uint8_t)(slw_source_is_timed(&planned.source) ? 1U << slot : 0U);
        }
    }
    *night = opened;
    return SLW_OK;
}

// NIGHT_SLOTS if no front end takes the signal.
static uint32_t slot_reading(const slw_night_t *night, slw_signal_t signal) {
    uint32_t i = 0;
    while (i < NIGHT_SLOTS &&
           (night->front_ends[i] == NULL || night->inputs[i] != (uint32_t)signal)) {
        i++;
    }
    return i;
}

bool slw_night_uses(const slw_night_t *night, slw_signal_t signal) {
    return slot_reading(night, signal) < NIGHT_SLOTS;
}

slw_front_progress_t *slw_night_timed_front_end(const slw_night_t *night, slw_signal_t signal) {
    const uint32_t i = slot_reading(night, signal);
    return i < NIGHT_SLOTS && ((uint32_t)night->timed >> i & 1U) != 0 ? night->front_ends[i] : NULL;
}

size_t slw_night_push(slw_night_t *night, slw_signal_t signal, const int32_t *samples,
                      size_t count) {
    const uint32_t i = slot_reading(night, signal);
    if (i == NIGHT_SLOTS || night->finished) {
        return 0;
    }
    if (SLW_HAS(READINGS) && ((uint32_t)night->timed >> i & 1U) != 0) {
        return slw_timed_push(night->front_ends[i], signal, samples, count);
    }
    return CALL_FRONT_END(i, 0, push, (void *)night->front_ends[i], samples, count);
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
    for (uint32_t i = 0; i < NIGHT_SLOTS; i++) {
        if (night->front_ends[i] != NULL) {
            epochs = slw_umax(epochs, CALL_FRONT_END(i, 0, epochs, (void *)night->front_ends[i]));
        }
    }
    for (uint32_t i = 0; i < NIGHT_SLOTS; i++) {
        if (night->front_ends[i] != NULL) {
            night->front_ends[i]->epochs = epochs;
            night->front_ends[i]->finished = true;
        }
    }
}

static bool row_is_waiting(const slw_night_t *night) {
    for (uint32_t i = 0; i < NIGHT_SLOTS; i++) {
        const slw_front_progress_t *progress = night->front_ends[i];
        if (progress != NULL && slw_progress_complete_rows(progress) <= night->rows.taken) {
            return false;
        }
    }
    return true;
}

// A front end keeps its turn for as long as it has work, so that no other spoils its scratch.
static uint32_t work_on_any(slw_night_t *night, uint32_t budget) {
    for (uint32_t tried = 0; tried < NIGHT_SLOTS; tried++) {
        const uint32_t i = night->turn;
        slw_front_progress_t *progress = night->front_ends[i];
        if (progress != NULL && progress->epoch < night->rows.taken + night->rows.depth) {
            const uint32_t work = CALL_FRONT_END(i, 0, work, (void *)progress, budget);
            if (work != 0) {
                return work;
            }
        }
        night->turn = (uint8_t)(i + 1 < NIGHT_SLOTS ? i + 1 : 0);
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
