#include "heart/input.h"

#include "model/signals.h"

enum { DRAINED_AT_ONCE = 64, HAS_DETECTOR = SLW_HAS(ECG) || SLW_HAS(PPG) };

void slw_heart_input_plan(const slw_source_t *source, uint32_t history, slw_plan_t *plan) {
    slw_plan_keep(plan, slw_intervals_bytes(history + SLW_HEART_QUEUED_EPOCHS));
    if (source->signal == SLW_SIGNAL_ECG) {
        slw_plan_keep(plan, sizeof(slw_qrs_t));
    } else if (SLW_HAS(PPG) && source->signal == SLW_SIGNAL_PPG) {
        slw_plan_keep(plan, sizeof(slw_pulse_t));
    }
}

void slw_heart_input_init(slw_heart_input_t *input, const slw_source_t *source, uint32_t history,
                          uint32_t *saturations, slw_arena_t *arena) {
    slw_intervals_init(&input->intervals, history + SLW_HEART_QUEUED_EPOCHS, history, arena);
    input->clock.rate_mhz = source->config->rate_mhz[source->signal];
    input->saturated_inputs = &saturations[SLW_SATURATED_INPUT];
    input->on_beat = source->config->on_beat;
    input->context = source->config->context;
    if (SLW_HAS(ECG) && source->signal == SLW_SIGNAL_ECG) {
        input->detector = slw_arena_take(arena, sizeof(slw_qrs_t));
        slw_qrs_init(input->detector, input->clock.rate_mhz);
    } else if (SLW_HAS(PPG) && source->signal == SLW_SIGNAL_PPG) {
        input->detector = slw_arena_take(arena, sizeof(slw_pulse_t));
        input->is_ppg = true;
        slw_pulse_init(input->detector, input->clock.rate_mhz);
    }
}

// Of an input with a detector. It is a constant in a build that has only one, so the other is
// dropped.
static bool reads_ppg(const slw_heart_input_t *input) {
    return SLW_HAS(PPG) && (!SLW_HAS(ECG) || input->is_ppg);
}

static bool has_room(const slw_heart_input_t *input, uint32_t epoch) {
    return input->settled_ms < (epoch + SLW_HEART_QUEUED_EPOCHS) * SLW_EPOCH_MS;
}

static void note(slw_heart_input_t *input, const slw_beat_event_t *event) {
    if (event->is_beat) {
        slw_intervals_add_beat(&input->intervals, event->at_ms, event->follows);
        if (input->on_beat != NULL) {
            input->on_beat(input->context, event->at_ms);
        }
    } else {
        const uint32_t epoch = slw_udiv(input->settled_ms, SLW_EPOCH_MS);
        input->seconds[slw_umod(epoch, SLW_HEART_QUEUED_EPOCHS)][event->quality]++;
        input->settled_ms = event->at_ms;
    }
}

// Events wait in the detector while there is no room for them.
static size_t detect(slw_heart_input_t *input, const int32_t *samples, size_t count,
                     uint32_t epoch) {
    size_t taken = 0;
    while (has_room(input, epoch)) {
        slw_beat_event_t event;
        if (reads_ppg(input) ? slw_pulse_take(input->detector, &event)
                             : slw_qrs_take(input->detector, &event)) {
            note(input, &event);
        } else if (taken < count) {
            const int32_t *rest = samples != NULL ? samples + taken : NULL;
            taken += reads_ppg(input) ? slw_pulse_push(input->detector, rest, count - taken)
                                      : slw_qrs_push(input->detector, rest, count - taken,
                                                     input->saturated_inputs);
        } else {
            break;
        }
    }
    return taken;
}

static size_t add_beats(slw_heart_input_t *input, const int32_t *samples, size_t count,
                        uint32_t epoch) {
    size_t taken = 0;
    while (taken < count && has_room(input, epoch)) {
        const size_t lost =
            count - taken < SLW_CLOCK_MAX_TICKS ? count - taken : SLW_CLOCK_MAX_TICKS;
        const int32_t ticks =
            samples == NULL
                ? (int32_t)lost
                : slw_saturate(slw_max(samples[taken], 0), SLW_MAX_SAMPLE, input->saturated_inputs);
        slw_clock_advance(&input->clock, (uint32_t)ticks);
        input->settled_ms = slw_clock_ms(&input->clock);
        if (samples != NULL) {
            slw_intervals_add_beat(&input->intervals, input->settled_ms, input->has_beat);
        }
        input->has_beat = samples != NULL;
        taken += samples != NULL ? 1 : lost;
    }
    return taken;
}

size_t slw_heart_input_push(slw_heart_input_t *input, const int32_t *samples, size_t count,
                            uint32_t epoch) {
    if (!HAS_DETECTOR || input->detector == NULL) {
        return add_beats(input, samples, count, epoch);
    }
    const size_t taken = detect(input, samples, count, epoch);
    slw_clock_advance(&input->clock, (uint32_t)taken);
    return taken;
}

bool slw_heart_input_drain(slw_heart_input_t *input, uint32_t epoch) {
    if (!HAS_DETECTOR || input->settled_ms >= slw_clock_ms(&input->clock) ||
        !has_room(input, epoch)) {
        return false;
    }
    (void)detect(input, NULL, DRAINED_AT_ONCE, epoch);
    return true;
}

slw_quality_t slw_heart_input_take_fault(slw_heart_input_t *input, uint32_t epoch) {
    uint8_t *seconds = input->seconds[slw_umod(epoch, SLW_HEART_QUEUED_EPOCHS)];
    uint32_t commonest = SLW_QUALITY_GAP;
    uint32_t most = 0;
    for (uint32_t quality = 0; quality <= SLW_QUALITY_CLIPPED; quality++) {
        if (seconds[quality] > most) {
            most = seconds[quality];
            commonest = quality;
        }
        seconds[quality] = 0;
    }
    // A waveform that seems valid, but whose beats come at no plausible rate, is not one.
    return commonest == SLW_QUALITY_GOOD ? SLW_QUALITY_NOISE : (slw_quality_t)commonest;
}
