#include "trend/front_end.h"

#include "base/clock.h"
#include "base/resampler.h"
#include "trend/features.h"

enum { TREND_QUEUED_EPOCHS = 2, TREND_TICKS_PER_INPUT = 1000 };

struct slw_trend {
    slw_front_progress_t progress;
    slw_trend_features_t features;
    slw_resampler_t resampler;
    uint32_t *saturated_inputs;
    uint32_t filled;
    uint32_t seconds; // of the epoch being filled
    bool searching;
    slw_trend_epoch_t queue[TREND_QUEUED_EPOCHS];
};

void slw_trend_plan(const slw_source_t *source, slw_plan_t *plan) {
    slw_plan_keep(plan, sizeof(slw_trend_t));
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
    return &trend->progress;
}

SLW_NOINLINE static void store_second(slw_trend_t *trend, uint32_t value) {
    trend->queue[trend->filled % TREND_QUEUED_EPOCHS].values[trend->seconds] = (uint16_t)value;
    if (++trend->seconds == SLW_TREND_SAMPLES) {
        trend->seconds = 0;
        trend->filled++;
    }
}

// At 1 Hz or more, a sample ends at most one second. Sensors report 0 or less for no reading.
size_t slw_trend_push(slw_trend_t *trend, const int32_t *samples, size_t count) {
    slw_resampler_t *resampler = &trend->resampler;
    size_t taken = 0;
    for (; taken < count && trend->filled < trend->progress.epoch + TREND_QUEUED_EPOCHS; taken++) {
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

uint32_t slw_trend_epochs(const slw_trend_t *trend) {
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
    while (progress->finished && progress->epoch == trend->filled) {
        store_second(trend, 0);
    }
    if (progress->epoch == trend->filled || slw_progress_is_flushed(progress)) {
        return 0;
    }
    trend->searching = true;
    return slw_trend_features_add(&trend->features, progress->epoch,
                                  slw_progress_is_past_end(progress)
                                      ? NULL
                                      : &trend->queue[progress->epoch % TREND_QUEUED_EPOCHS]);
}
