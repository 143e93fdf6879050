#include "trend/front_end.h"

#include "base/clock.h"
#include "base/resampler.h"
#include "trend/features.h"

enum { TREND_QUEUED_EPOCHS = 2, TREND_TICKS_PER_INPUT = 1000 };

typedef struct {
    slw_stretches_t stretches;
    slw_epoch_pace_t paces[TREND_QUEUED_EPOCHS];
} timed_trend_t;

struct slw_trend {
    slw_front_progress_t progress;
    slw_trend_features_t features;
    slw_resampler_t resampler;
    timed_trend_t *timed; // NULL for samples at a rate, which take the resampler
    uint32_t *saturated_inputs;
    uint32_t filled;
    uint32_t seconds; // of the epoch being filled
    bool searching;
    slw_trend_epoch_t queue[TREND_QUEUED_EPOCHS];
};

static bool trend_is_timed(const slw_trend_t *trend) {
    return SLW_HAS(READINGS) && trend->timed != NULL;
}

void slw_trend_plan(const slw_source_t *source, slw_plan_t *plan) {
    slw_plan_keep(plan, sizeof(slw_trend_t));
    if (slw_source_is_timed(source)) {
        slw_plan_keep(plan, sizeof(timed_trend_t));
    }
    slw_trend_features_plan(source->model, source->signal, plan);
}

slw_front_progress_t *slw_trend_open(const slw_source_t *source, slw_rows_t *rows,
                                     uint32_t *saturations, slw_arena_t *arena) {
    slw_trend_t *trend = slw_arena_take(arena, sizeof(slw_trend_t));
    slw_trend_features_init(&trend->features, source->signal, rows, saturations, source->scratch,
                            arena);
    trend->features.can_stick = source->signal == SLW_SIGNAL_HEART_RATE;
    slw_resampler_init(&trend->resampler, source->config->rate_mhz[source->signal]);
    trend->saturated_inputs = &saturations[SLW_SATURATED_INPUT];
    if (slw_source_is_timed(source)) {
        trend->timed = slw_arena_take(arena, sizeof(timed_trend_t));
        trend->features.knows_pace = slw_model_column(source->model, SLW_FEATURE_HR_INTERVAL) >= 0;
        trend->timed->stretches.holds_bursts = trend->features.knows_pace;
    }
    return &trend->progress;
}

SLW_NOINLINE static void store_second(slw_trend_t *trend, uint32_t value) {
    trend->queue[trend->filled % TREND_QUEUED_EPOCHS].values[trend->seconds] = (uint16_t)value;
    if (++trend->seconds == SLW_TREND_SAMPLES) {
        trend->seconds = 0;
        trend->filled++;
    }
}

static bool trend_has_room(const slw_trend_t *trend) {
    return trend->filled < trend->progress.epoch + TREND_QUEUED_EPOCHS;
}

// At 1 Hz or more, a sample ends at most one second. Sensors report 0 or less for no reading.
size_t slw_trend_push(slw_trend_t *trend, const int32_t *samples, size_t count) {
    slw_resampler_t *resampler = &trend->resampler;
    size_t taken = 0;
    for (; taken < count && trend_has_room(trend); taken++) {
        const bool lost = samples == NULL || samples[taken] <= 0;
        if (lost) {
            slw_resampler_skip(resampler, TREND_TICKS_PER_INPUT);
        } else {
            const int32_t value = slw_saturate(samples[taken], UINT16_MAX, trend->saturated_inputs);
            if (resampler->absent_ticks == resampler->ticks) {
                slw_resampler_restart(resampler, value);
            }
            slw_resampler_put(resampler, value, TREND_TICKS_PER_INPUT);
        }
        if (slw_resampler_is_full(resampler)) {
            bool absent = false;
            const int32_t mean_q5 = slw_resampler_take(resampler, lost, &absent);
            store_second(trend, absent ? 0 : (uint32_t)(mean_q5 + 16) >> 5);
        }
    }
    return taken;
}

// False if there was no room for every second that is ready.
static bool store_ready_seconds(slw_trend_t *trend) {
    timed_trend_t *timed = trend->timed;
    while (slw_stretches_is_ready(&timed->stretches)) {
        slw_read_second_t second;
        if (!trend_has_room(trend)) {
            return false;
        }
        slw_stretches_take(&timed->stretches, &second);
        slw_pace_add(&timed->paces[trend->filled % TREND_QUEUED_EPOCHS], trend->seconds, &second);
        store_second(trend, second.value);
    }
    return true;
}

// Sensors' codes for "no reading". A line drawn to one would pass through plausible values.
static bool is_no_reading(slw_signal_t signal, int32_t value) {
    return value <= 0 || value == 255 * 100 || value == UINT16_MAX * 100 ||
           (value == 127 * 100 && signal == SLW_SIGNAL_SPO2);
}

uint32_t *slw_trend_clock_ms(slw_trend_t *trend) {
    return &trend->timed->stretches.now_ms;
}

bool slw_trend_read(slw_trend_t *trend, const int32_t *value) {
    const bool caught_up = store_ready_seconds(trend);
    if (caught_up && value != NULL) {
        const int32_t kept = is_no_reading(trend->features.signal, *value) ? 0 : *value;
        slw_stretches_add(&trend->timed->stretches,
                          (uint32_t)slw_saturate(kept, UINT16_MAX, trend->saturated_inputs));
    }
    return caught_up;
}

uint32_t slw_trend_interval_ms(const slw_trend_t *trend) {
    return slw_stretches_interval_ms(&trend->timed->stretches);
}

uint32_t slw_trend_epochs(const slw_trend_t *trend) {
    if (trend_is_timed(trend)) {
        return slw_epochs_in(1000 * slw_stretches_seconds(&trend->timed->stretches));
    }
    return trend->filled + slw_epochs_in(1000 * trend->seconds);
}

uint32_t slw_trend_work(slw_trend_t *trend, uint32_t budget) {
    slw_front_progress_t *progress = &trend->progress;
    if (trend->searching) {
        const uint32_t work = slw_trend_features_work(&trend->features, budget);
        trend->searching = work != 0;
        progress->epoch += trend->searching ? 0U : 1U;
        return slw_umax(work, SLW_WORK_LITTLE);
    }
    if (trend_is_timed(trend)) {
        trend->timed->stretches.ended = progress->finished;
        (void)store_ready_seconds(trend);
    }
    while (progress->finished && progress->epoch == trend->filled) {
        store_second(trend, 0);
    }
    if (progress->epoch == trend->filled || slw_progress_is_flushed(progress)) {
        return 0;
    }
    trend->searching = true;
    const uint32_t slot = progress->epoch % TREND_QUEUED_EPOCHS;
    return slw_trend_features_add(&trend->features, progress->epoch,
                                  slw_progress_is_past_end(progress) ? NULL : &trend->queue[slot],
                                  trend_is_timed(trend) ? &trend->timed->paces[slot] : NULL);
}
