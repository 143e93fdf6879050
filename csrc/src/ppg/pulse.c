#include "ppg/pulse.h"

enum {
    PPG_TICKS_PER_INPUT = 1000 * SLW_PPG_RATE_HZ,
    // This far into a second, the one before the last can be weighed.
    PPG_WEIGHING_PHASE = SLW_PPG_SLOPE_DELAY + SLW_PPG_MARGIN - SLW_PPG_RATE_HZ,
    PPG_SECONDS_BEHIND = SLW_PPG_SECONDS_AHEAD + 2,
    // The search runs this many samples late, so that no beat falls in a second that is over.
    PPG_SEARCH_LAG = 2,
    PPG_HALF_RANGE = 1 << 23
};

void slw_pulse_init(slw_pulse_t *pulse, uint32_t rate_mhz) {
    slw_resampler_init(&pulse->resampler, rate_mhz);
    // Holding each sample until the next delays the signal by half their spacing.
    pulse->delay_ms = slw_udiv(500000, rate_mhz);
}

static void judge_pulse(slw_pulse_t *pulse) {
    const slw_ppg_second_t *example = NULL;
    pulse->state =
        slw_ppg_judge_second(&pulse->evidence, pulse->second - PPG_SECONDS_BEHIND, &example);
    if (pulse->state == SLW_PULSE_ABSENT) {
        pulse->rhythm.has_beat = false;
        pulse->rhythm.polarity = 0;
    } else if (example != NULL) {
        slw_ppg_rhythm_learn(&pulse->rhythm, example);
    }
    pulse->searched = 0;
    pulse->is_waiting = true;
}

// Moves the origin to the latest input, so that no level is ever large, whatever the offset.
static void take_resampled(slw_pulse_t *pulse, bool lost) {
    bool absent = false;
    const int32_t mean_q5 = slw_resampler_take(&pulse->resampler, lost, &absent);
    const int32_t change_q2 = (mean_q5 - pulse->previous_q5) / 8;
    pulse->previous_q5 = mean_q5 - 32 * pulse->resampler.value;
    pulse->origin += (uint32_t)pulse->resampler.value;
    slw_resampler_restart(&pulse->resampler, 0);

    slw_ppg_second_t *second = slw_ppg_second(&pulse->evidence, pulse->second);
    if (pulse->phase == 0) {
        second->lost = 0;
        second->has_edge = false;
    }
    second->lost |= (uint32_t)absent << pulse->phase;
    if (slw_ppg_slopes_add(&pulse->slopes, change_q2, pulse->has_previous && !absent)) {
        const uint32_t back = pulse->phase < SLW_PPG_EDGE_DELAY ? 1 : 0;
        slw_ppg_second(&pulse->evidence, pulse->second - back)->has_edge = true;
    }
    pulse->has_previous = !absent;
    pulse->has_origin = pulse->has_origin && !(absent && lost);

    if (++pulse->phase == SLW_PPG_RATE_HZ) {
        pulse->phase = 0;
        pulse->second++;
    } else if (pulse->phase == PPG_WEIGHING_PHASE && pulse->second >= 2) {
        slw_ppg_weigh_second(&pulse->evidence, &pulse->slopes, pulse->second - 2);
        if (pulse->second >= PPG_SECONDS_BEHIND) {
            judge_pulse(pulse);
        }
    }
}

size_t slw_pulse_push(slw_pulse_t *pulse, const int32_t *samples, size_t count) {
    size_t taken = 0;
    for (; taken < count && !pulse->is_waiting; taken++) {
        if (samples != NULL) {
            if (!pulse->has_origin) { // the wave may be anywhere after a gap
                pulse->origin = (uint32_t)samples[taken];
                pulse->has_origin = true;
            }
            const uint32_t biased =
                ((uint32_t)samples[taken] - pulse->origin + PPG_HALF_RANGE) % (2 * PPG_HALF_RANGE);
            slw_resampler_put(&pulse->resampler, (int32_t)biased - PPG_HALF_RANGE,
                              PPG_TICKS_PER_INPUT);
        } else {
            slw_resampler_skip(&pulse->resampler, PPG_TICKS_PER_INPUT);
        }
        while (slw_resampler_is_full(&pulse->resampler)) {
            take_resampled(pulse, samples == NULL);
        }
    }
    return taken;
}

static slw_quality_t pulse_quality(const slw_ppg_second_t *second, slw_pulse_state_t state) {
    uint32_t lost = 0;
    for (uint32_t bits = second->lost; bits != 0; bits &= bits - 1) {
        lost++;
    }
    if (2 * lost > SLW_PPG_RATE_HZ) {
        return SLW_QUALITY_GAP;
    }
    if (second->is_flat) {
        return SLW_QUALITY_FLAT;
    }
    return state == SLW_PULSE_CLEAR ? SLW_QUALITY_GOOD : SLW_QUALITY_NOISE;
}

bool slw_pulse_take(slw_pulse_t *pulse, slw_beat_event_t *event) {
    if (!pulse->is_waiting) {
        return false;
    }
    const uint32_t number = pulse->second - PPG_SECONDS_BEHIND;
    const slw_ppg_second_t *second = slw_ppg_second(&pulse->evidence, number);
    const uint32_t next_lost = slw_ppg_second(&pulse->evidence, number + 1)->lost;
    const uint32_t lost = second->lost | next_lost << SLW_PPG_RATE_HZ;
    slw_ppg_rhythm_t *rhythm = &pulse->rhythm;
    while (rhythm->polarity != 0 && pulse->searched < SLW_PPG_RATE_HZ) {
        const uint32_t place = pulse->searched++ + PPG_SEARCH_LAG;
        const bool is_whole = (lost >> (place - 1) & 7U) == 0;
        rhythm->was_disturbed |= !is_whole || pulse->state != SLW_PULSE_CLEAR;
        uint32_t at_ms = 0;
        const uint32_t sample = number * SLW_PPG_RATE_HZ + place;
        if (is_whole && slw_is_upstroke(&pulse->slopes, sample, rhythm->polarity) &&
            slw_ppg_is_beat(rhythm, &pulse->slopes, sample, pulse->state, &at_ms)) {
            event->is_beat = true;
            event->at_ms = at_ms - pulse->delay_ms;
            event->follows = slw_ppg_rhythm_add(rhythm, at_ms);
            return true;
        }
    }
    event->is_beat = false;
    event->at_ms = (number + 1) * 1000;
    event->quality = pulse_quality(second, pulse->state);
    pulse->is_waiting = false;
    return true;
}
