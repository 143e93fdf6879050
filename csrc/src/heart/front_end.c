#include "heart/front_end.h"

#include "heart/input.h"
#include "heart/variability.h"
#include "trend/features.h"

enum { WORK_HEART_EPOCH = 500, WORK_DRAIN = 1000 };

typedef enum { GATHERING, ON_VARIABILITY, ON_RATE } heart_phase_t;

struct slw_heart {
    slw_front_progress_t progress;
    heart_phase_t phase;
    slw_rows_t *rows;
    uint32_t history;
    slw_variability_t *variability; // either is NULL if it is not wanted
    slw_trend_features_t *rate;
    slw_heart_input_t input;
};

static uint32_t history_for(const slw_source_t *source) {
    return slw_model_uses(source->model, SLW_SIGNAL_BEATS) ? 2 * SLW_VARIABILITY_RADIUS : 0;
}

void slw_heart_plan(const slw_source_t *source, slw_plan_t *plan) {
    const uint32_t history = history_for(source);
    slw_plan_keep(plan, sizeof(slw_heart_t));
    slw_heart_input_plan(source, history, plan);
    if (history > 0) {
        slw_plan_borrow(plan, sizeof(slw_variability_t));
        slw_plan_wait(plan, SLW_VARIABILITY_RADIUS);
    }
    if (source->derives_heart_rate) {
        slw_plan_keep(plan, sizeof(slw_trend_features_t));
        slw_trend_features_plan(source->model, SLW_SIGNAL_HEART_RATE, plan);
    }
}

slw_front_progress_t *slw_heart_open(const slw_source_t *source, slw_rows_t *rows,
                                     uint32_t *saturations, slw_arena_t *arena) {
    slw_heart_t *heart = slw_arena_take(arena, sizeof(slw_heart_t));
    heart->rows = rows;
    heart->history = history_for(source);
    slw_heart_input_init(&heart->input, source, heart->history, saturations, arena);
    if (heart->history > 0) {
        heart->variability = source->scratch;
    }
    if (source->derives_heart_rate) {
        heart->rate = slw_arena_take(arena, sizeof(slw_trend_features_t));
        slw_trend_features_init(heart->rate, SLW_SIGNAL_HEART_RATE, rows, saturations,
                                source->scratch, arena);
    }
    return &heart->progress;
}

size_t slw_heart_push(slw_heart_t *heart, const int32_t *samples, size_t count) {
    return slw_heart_input_push(&heart->input, samples, count, heart->progress.epoch);
}

uint32_t slw_heart_epochs(const slw_heart_t *heart) {
    return slw_epochs_in(slw_clock_ms(&heart->input.clock));
}

// Each second takes the rate of the interval around its middle. Returns the time that they cover.
static int32_t sample_rate(const slw_heart_t *heart, slw_trend_epoch_t *rates) {
    const slw_intervals_t *intervals = &heart->input.intervals;
    const uint32_t end = slw_intervals_within(intervals, heart->history + 1);
    int32_t covered_ms = 0;
    uint32_t second = 0;
    int32_t middle_ms = (int32_t)heart->history * SLW_EPOCH_MS + 500;
    for (uint32_t i = slw_intervals_within(intervals, heart->history); i < end; i++) {
        const int32_t end_ms = slw_end_ms(intervals->kept[i]);
        const int32_t length_ms = slw_length_ms(intervals->kept[i]);
        covered_ms += length_ms;
        for (; middle_ms <= end_ms; middle_ms += 1000) {
            const bool inside = middle_ms > end_ms - length_ms;
            rates->values[second++] =
                (uint16_t)(inside ? slw_div_round(6000000, (uint32_t)length_ms) : 0);
        }
    }
    for (; second < SLW_TREND_SAMPLES; second++) {
        ((volatile uint16_t *)rates->values)[second] = 0; // or the compiler would call memset
    }
    return covered_ms;
}

// Of an epoch that has intervals.
SLW_NOINLINE static void note_rhythm(slw_heart_t *heart) {
    const slw_intervals_t *intervals = &heart->input.intervals;
    const uint32_t first = slw_intervals_within(intervals, heart->history);
    const uint32_t count = slw_umin(slw_intervals_within(intervals, heart->history + 1) - first,
                                    SLW_EVIDENCE_INTERVALS);
    int32_t lengths_ms[SLW_EVIDENCE_INTERVALS];
    for (uint32_t i = 0; i < count; i++) {
        lengths_ms[i] = slw_length_ms(intervals->kept[first + i]);
    }
    slw_evidence_add_beats(slw_rows_evidence(heart->rows, heart->progress.epoch), lengths_ms,
                           count);
}

static uint32_t begin_epoch(slw_heart_t *heart) {
    const uint32_t epoch = heart->progress.epoch;
    const bool in_night = !slw_progress_is_past_end(&heart->progress);
    slw_trend_epoch_t rates;
    const bool covered = 2 * sample_rate(heart, &rates) >= SLW_EPOCH_MS && in_night;
    const slw_quality_t fault = slw_heart_input_take_fault(&heart->input, epoch);
    uint32_t work = WORK_HEART_EPOCH;
    if (covered && slw_rows_have_evidence(heart->rows)) {
        note_rhythm(heart);
        work += WORK_HEART_EPOCH;
    }
    if (heart->variability != NULL) {
        slw_rows_set_quality(heart->rows, epoch, SLW_SIGNAL_BEATS,
                             covered ? SLW_QUALITY_GOOD : fault, 0);
        slw_variability_start(heart->variability, &heart->input.intervals, heart->rows,
                              epoch - SLW_VARIABILITY_RADIUS);
    }
    if (heart->rate != NULL) {
        work += slw_trend_features_add(heart->rate, epoch, covered ? &rates : NULL, NULL);
        if (!covered) {
            slw_rows_set_quality(heart->rows, epoch, SLW_SIGNAL_HEART_RATE, fault, 0);
        }
    }
    heart->phase = ON_VARIABILITY;
    return work;
}

static uint32_t gather_beats(slw_heart_t *heart) {
    const slw_front_progress_t *progress = &heart->progress;
    if (progress->finished && slw_heart_input_drain(&heart->input, progress->epoch)) {
        return WORK_DRAIN;
    }
    const bool whole =
        progress->finished || heart->input.settled_ms >= (progress->epoch + 1) * SLW_EPOCH_MS;
    return whole && !slw_progress_is_flushed(progress) ? begin_epoch(heart) : 0;
}

uint32_t slw_heart_work(slw_heart_t *heart, uint32_t budget) {
    uint32_t work = 0;
    if (heart->phase == GATHERING) {
        return gather_beats(heart);
    }
    if (heart->phase == ON_VARIABILITY) {
        work = heart->variability != NULL ? slw_variability_work(heart->variability, budget) : 0;
        heart->phase = work != 0 ? ON_VARIABILITY : ON_RATE;
    } else if (heart->rate == NULL || (work = slw_trend_features_work(heart->rate, budget)) == 0) {
        slw_intervals_drop_epoch(&heart->input.intervals);
        heart->progress.epoch++;
        heart->phase = GATHERING;
    }
    return slw_umax(work, SLW_WORK_LITTLE);
}
