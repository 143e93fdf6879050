#include "ecg/qrs.h"

#include "sleepwarp/night.h"

enum {
    ECG_TICKS_PER_INPUT = 1000 * SLW_ECG_RATE_HZ,
    // This far into a second, every candidate of the one before is in.
    SETTLED_PHASE = 40,
    // Beats wait for the verdict on the second after theirs.
    SECONDS_BEHIND = SLW_SECONDS_AHEAD + 2
};

void slw_qrs_init(slw_qrs_t *qrs, uint32_t rate_mhz) {
    slw_resampler_init(&qrs->resampler, rate_mhz);
    // Pairing samples delays the signal by half their spacing, and so does holding each.
    qrs->candidates.delay_ms =
        SLW_SLOPE_DELAY_MS + slw_udiv(1000U * SLW_SECOND_MS + rate_mhz / 2, rate_mhz);
    slw_seconds_init(&qrs->seconds, rate_mhz);
}

static void add_candidate(slw_qrs_t *qrs) {
    const slw_candidate_t *candidate = slw_candidates_add(&qrs->candidates, &qrs->envelope);
    if (candidate != NULL) {
        const bool is_earlier = candidate->at_ms - qrs->second * SLW_SECOND_MS > SLW_SECOND_MS;
        slw_second_t *second = slw_second(&qrs->seconds, qrs->second - (is_earlier ? 1U : 0U));
        if (candidate->height > second->peak) {
            second->peak = candidate->height;
            second->size = candidate->size;
        }
    }
}

static void advance_detector(slw_qrs_t *qrs, int32_t value_q6, bool absent) {
    slw_envelope_add(&qrs->envelope, value_q6, absent);
    if (slw_candidates_watch(&qrs->candidates, qrs->envelope.height)) {
        add_candidate(qrs);
    }
    if (absent) {
        slw_second_t *second = slw_second(&qrs->seconds, qrs->second);
        second->last_lost = (uint8_t)qrs->phase;
        if (second->lost++ == 0) {
            second->first_lost = second->last_lost;
        }
    }
    slw_seconds_add_height(&qrs->seconds, qrs->second, qrs->envelope.height);
    if (++qrs->phase == SETTLED_PHASE) {
        slw_ecg_judge_second(&qrs->seconds, qrs->second - 1 - SLW_SECONDS_AHEAD, &qrs->belief);
        qrs->is_waiting = qrs->second >= SECONDS_BEHIND;
    } else if (qrs->phase == SLW_ECG_RATE_HZ) {
        slw_seconds_close(&qrs->seconds, qrs->second++, qrs->held);
        qrs->phase = 0;
    }
}

// At 100 Hz or more, a sample fills at most one output.
size_t slw_qrs_push(slw_qrs_t *qrs, const int32_t *samples, size_t count, uint32_t *saturations) {
    size_t taken = 0;
    while (taken < count) {
        if (samples != NULL) {
            int32_t value = samples[taken];
            if (!slw_is_within(value, SLW_MAX_SAMPLE)) {
                value = slw_saturate(value, SLW_MAX_SAMPLE, saturations);
            }
            // Summing pairs weakens mains hum that a low input rate would fold onto the QRS band.
            slw_resampler_put(&qrs->resampler, value + qrs->held, ECG_TICKS_PER_INPUT);
            qrs->held = value;
            slw_extremes_add(&qrs->seconds.extremes, value);
        } else {
            slw_resampler_skip(&qrs->resampler, ECG_TICKS_PER_INPUT);
        }
        taken++;
        if (slw_resampler_is_full(&qrs->resampler)) {
            bool absent = false;
            const int32_t value_q6 = slw_resampler_take(&qrs->resampler, samples == NULL, &absent);
            advance_detector(qrs, value_q6, absent);
            if (qrs->is_waiting) {
                break;
            }
        }
    }
    return taken;
}

// Breaks the rhythm if samples of this second were lost between the last beat and until_ms.
static void mind_losses(slw_rhythm_t *rhythm, const slw_second_t *second, uint32_t start_ms,
                        uint32_t until_ms) {
    const uint32_t first_ms = start_ms + second->first_lost * (uint32_t)SLW_ECG_STEP_MS;
    const uint32_t end_ms = start_ms + (second->last_lost + 1U) * SLW_ECG_STEP_MS;
    if (second->lost != 0 && until_ms - first_ms <= INT32_MAX &&
        end_ms - rhythm->last_ms <= INT32_MAX) {
        rhythm->is_unbroken = false;
    }
}

bool slw_qrs_take(slw_qrs_t *qrs, slw_beat_event_t *event) {
    if (!qrs->is_waiting) {
        return false;
    }
    const uint32_t number = qrs->second - SECONDS_BEHIND;
    const uint32_t start_ms = number * SLW_SECOND_MS;
    const slw_second_t *second = slw_second(&qrs->seconds, number);
    slw_candidates_t *candidates = &qrs->candidates;
    event->quality = SLW_QUALITY_GOOD;
    const slw_candidate_t *beat =
        slw_rhythm_next_beat(&qrs->rhythm, candidates, &qrs->seconds, number);
    event->is_beat = beat != NULL;
    event->at_ms = beat != NULL ? beat->at_ms : start_ms + SLW_SECOND_MS;
    mind_losses(&qrs->rhythm, second, start_ms, event->at_ms);
    event->follows = event->is_beat && qrs->rhythm.is_unbroken;
    if (beat != NULL) {
        slw_rhythm_add(&qrs->rhythm, beat);
        return true;
    }
    if (second->quality == SLW_QUALITY_GAP ||
        !slw_rhythm_goes_on(&qrs->rhythm, candidates, second->level)) {
        event->quality = (slw_quality_t)second->quality;
    }
    if (event->quality != SLW_QUALITY_GOOD && event->quality != SLW_QUALITY_GAP) {
        qrs->rhythm.is_unbroken = false;
    }
    qrs->is_waiting = false;
    return true;
}
