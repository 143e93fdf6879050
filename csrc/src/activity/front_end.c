#include "activity/front_end.h"

#include "activity/counts.h"
#include "base/clock.h"
#include "base/statistics.h"
#include "model/signals.h"
#include "readings/periods.h"

enum { QUEUED_EPOCHS = 2, AXES = 3, RADIUS = 4, SPAN = 2 * RADIUS + 1, TICKS_PER_SAMPLE = 1000 };

// An epoch is kept as its counts plus one, and a gap as 0.
struct slw_activity {
    slw_front_progress_t progress;
    slw_rows_t *rows;
    uint32_t *saturated_inputs;
    slw_counter_t *counters; // one an axis; NULL if counts are pushed
    slw_periods_t *periods;  // NULL unless they are timed
    slw_counts_fn on_counts;
    void *context;
    uint32_t axis;
    uint32_t rate_mhz; // also the ticks in a second
    uint32_t ticks;    // of the epoch being filled
    uint32_t present_ticks;
    int32_t counts;
    uint32_t filled;
    int32_t queue[QUEUED_EPOCHS];
    int32_t recent[SPAN];
    uint32_t since_movement;
    uint32_t still_epochs; // in a row, without a gap
};

static bool counts_are_timed(const slw_activity_t *activity) {
    return SLW_HAS(READINGS) && activity->periods != NULL;
}

void slw_activity_plan(const slw_source_t *source, slw_plan_t *plan) {
    slw_plan_keep(plan, sizeof(slw_activity_t));
    if (source->signal == SLW_SIGNAL_ACCEL) {
        slw_plan_keep(plan, AXES * sizeof(slw_counter_t));
    }
    if (slw_source_is_timed(source)) {
        slw_plan_keep(plan, sizeof(slw_periods_t));
    }
    if (slw_model_column(source->model, SLW_FEATURE_ACTIVITY_AVERAGE) >= 0) {
        slw_plan_wait(plan, RADIUS);
    }
}

slw_front_progress_t *slw_activity_open(const slw_source_t *source, slw_rows_t *rows,
                                        uint32_t *saturations, slw_arena_t *arena) {
    slw_activity_t *activity = slw_arena_take(arena, sizeof(slw_activity_t));
    activity->rows = rows;
    activity->saturated_inputs = &saturations[SLW_SATURATED_INPUT];
    activity->rate_mhz = source->config->rate_mhz[source->signal];
    if (SLW_HAS(ACCEL) && source->signal == SLW_SIGNAL_ACCEL) {
        activity->on_counts = source->config->on_counts;
        activity->context = source->config->context;
        activity->counters = slw_arena_take(arena, AXES * sizeof(slw_counter_t));
        for (size_t i = 0; i < AXES; i++) {
            slw_counter_init(&activity->counters[i], activity->rate_mhz);
        }
    }
    if (slw_source_is_timed(source)) {
        activity->periods = slw_arena_take(arena, sizeof(slw_periods_t));
        activity->rate_mhz = 1000; // so that a tick is a millisecond
    }
    return &activity->progress;
}

// The axes' counts join as the length of a vector. An epoch that is half lost is a gap.
static void close_epoch(slw_activity_t *activity) {
    uint64_t squares = (uint64_t)slw_mul(activity->counts, activity->counts);
    for (size_t i = 0; activity->counters != NULL && i < AXES; i++) {
        const int32_t counts = (int32_t)activity->counters[i].counts;
        squares += (uint64_t)slw_mul(counts, counts);
        activity->counters[i].counts = 0;
    }
    const bool present = activity->present_ticks >= 15 * activity->rate_mhz;
    const uint32_t length = slw_sqrt(squares);
    if (present && activity->on_counts != NULL) {
        activity->on_counts(activity->context, activity->filled, length);
    }
    activity->queue[activity->filled++ % QUEUED_EPOCHS] = present ? (int32_t)length + 1 : 0;
    activity->counts = 0;
    activity->present_ticks = 0;
}

// True when the value completes a sample of all axes.
static bool add_acceleration(slw_activity_t *activity, const int32_t *value) {
    slw_counter_t *counter = &activity->counters[activity->axis];
    if (value == NULL) {
        slw_counter_break(counter);
    } else {
        slw_counter_add(counter,
                        slw_saturate(*value, SLW_MAX_ACCEL_MG, activity->saturated_inputs));
    }
    activity->axis = activity->axis + 1 < AXES ? activity->axis + 1 : 0;
    return activity->axis == 0;
}

size_t slw_activity_push(slw_activity_t *activity, const int32_t *samples, size_t count) {
    size_t taken = 0;
    for (; taken < count && activity->filled < activity->progress.epoch + QUEUED_EPOCHS; taken++) {
        const int32_t *value = samples != NULL ? &samples[taken] : NULL;
        if (SLW_HAS(ACCEL) && activity->counters != NULL) {
            if (!add_acceleration(activity, value)) {
                continue;
            }
        } else if (value != NULL) {
            activity->counts = slw_saturate64((int64_t)activity->counts + slw_max(*value, 0),
                                              SLW_MAX_SAMPLE, activity->saturated_inputs);
        }
        activity->present_ticks += value != NULL ? TICKS_PER_SAMPLE : 0U;
        activity->ticks += TICKS_PER_SAMPLE;
        if (activity->ticks >= 30 * activity->rate_mhz) {
            activity->ticks -= 30 * activity->rate_mhz;
            close_epoch(activity);
        }
    }
    return taken;
}

// False if there was no room for all the time that is ready.
static bool add_ready_periods(slw_activity_t *activity) {
    while (slw_periods_is_ready(activity->periods)) {
        if (activity->filled >= activity->progress.epoch + QUEUED_EPOCHS) {
            return false;
        }
        uint32_t length_ms = SLW_EPOCH_MS - activity->ticks;
        const int32_t counts = slw_periods_take(activity->periods, &length_ms);
        if (counts != SLW_NO_READING) {
            slw_periods_t *periods = activity->periods;
            periods->closing_ms[activity->filled & 1U] = periods->end_ms - periods->start_ms;
            activity->present_ticks += length_ms;
            activity->counts = slw_saturate64((int64_t)activity->counts + counts, SLW_MAX_SAMPLE,
                                              activity->saturated_inputs);
        }
        activity->ticks += length_ms;
        if (activity->ticks == SLW_EPOCH_MS) {
            activity->ticks = 0;
            close_epoch(activity);
        }
    }
    return true;
}

uint32_t *slw_activity_clock_ms(slw_activity_t *activity) {
    return &activity->periods->now_ms;
}

bool slw_activity_read(slw_activity_t *activity, const int32_t *counts) {
    const bool caught_up = add_ready_periods(activity);
    if (caught_up && counts != NULL) {
        slw_periods_add(activity->periods, *counts);
    }
    return caught_up;
}

uint32_t slw_activity_epochs(const slw_activity_t *activity) {
    if (counts_are_timed(activity)) {
        return slw_epochs_in(activity->periods->now_ms);
    }
    return activity->filled + (activity->ticks > 27 * activity->rate_mhz ? 1U : 0U);
}

// The weights rise from 1 to 5 and fall again, over the epochs that are there.
static void write_average(slw_activity_t *activity) {
    uint32_t sum = 0;
    uint32_t weights = 0;
    for (uint32_t i = 0; i < SPAN; i++) {
        const uint32_t weight = activity->recent[i] != 0 ? slw_umin(i + 1, SPAN - i) : 0;
        sum += weight * (uint32_t)activity->recent[i];
        weights += weight;
    }
    slw_rows_set_log(activity->rows, activity->progress.epoch - RADIUS,
                     SLW_FEATURE_ACTIVITY_AVERAGE, slw_log2_q12(sum) - slw_log2_q12(weights));
}

static void note_counts(slw_activity_t *activity, uint32_t counts) {
    const uint32_t epoch = activity->progress.epoch;
    uint32_t *evidence = slw_rows_evidence(activity->rows, epoch);
    slw_evidence_add_counts(evidence, counts);
    if (counts_are_timed(activity)) {
        slw_evidence_add_interval(evidence, SLW_SIGNAL_ACTIVITY,
                                  activity->periods->closing_ms[epoch & 1U]);
    }
}

uint32_t slw_activity_work(slw_activity_t *activity, uint32_t budget) {
    slw_front_progress_t *progress = &activity->progress;
    (void)budget;
    if (counts_are_timed(activity)) {
        (void)add_ready_periods(activity);
    }
    if (progress->finished && progress->epoch == activity->filled) {
        close_epoch(activity);
    }
    if (progress->epoch == activity->filled || slw_progress_is_flushed(progress)) {
        return 0;
    }
    const int32_t kept =
        slw_progress_is_past_end(progress) ? 0 : activity->queue[progress->epoch % QUEUED_EPOCHS];
    activity->still_epochs = kept == 1 ? activity->still_epochs + 1 : 0;
    activity->since_movement =
        kept > 1 ? 0 : slw_umin(activity->since_movement + 1, SLW_UNWORN_EPOCHS);
    const slw_quality_t if_present =
        activity->still_epochs < SLW_UNWORN_EPOCHS ? SLW_QUALITY_GOOD : SLW_QUALITY_NOT_WORN;
    slw_rows_set_quality(activity->rows, progress->epoch, SLW_SIGNAL_ACTIVITY,
                         kept != 0 ? if_present : SLW_QUALITY_GAP,
                         activity->still_epochs == SLW_UNWORN_EPOCHS ? SLW_UNWORN_EPOCHS : 0);
    slw_rows_set_log(activity->rows, progress->epoch, SLW_FEATURE_ACTIVITY_STILL,
                     slw_log2_q12(activity->since_movement + 1));
    slw_rows_set_log(activity->rows, progress->epoch, SLW_FEATURE_ACTIVITY_COUNTS,
                     slw_log2_q12((uint32_t)kept));
    if (kept != 0 && slw_rows_have_evidence(activity->rows)) {
        note_counts(activity, (uint32_t)kept - 1);
    }
    slw_recent_add(activity->recent, SPAN, kept);
    write_average(activity);
    progress->epoch++;
    return 4 * SLW_WORK_LITTLE;
}
