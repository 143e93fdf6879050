// Made-up signals, valid and faulty.
#include "check.h"

// Parabolic humps, each as wide as its period or a share of it.
static void make_humps(const input_t *input, uint32_t period, uint32_t share, int32_t height) {
    for (size_t i = 0; i < input->count;) {
        const int64_t length = period + random_below(period / 2 + 1);
        const int64_t width = length / share + 1;
        const int64_t top = height - (int64_t)random_below((uint32_t)height / 2);
        for (int64_t j = 0; j < length && i < input->count; j++) {
            input->samples[i++] =
                j < width ? (int32_t)(4 * top * j * (width - j) / (width * width)) : 0;
        }
    }
}

static void spoil(const input_t *input, condition_t condition, uint32_t period) {
    int32_t *samples = input->samples;
    for (size_t i = 0; i < input->count; i++) {
        const size_t cycle = i / period;
        if (condition == GAPS && (cycle % 50 > 38 || random_below(200) == 0)) {
            samples[i] = LOST;
        } else if (condition == JUMPS && cycle % 60 > 40) {
            samples[i] = cycle % 7 == 0 ? -SLW_MAX_SAMPLE : samples[i] * 8000;
        } else if (condition == SQUARE) {
            samples[i] = 2 * i / period % 2 == 0 ? INT32_MAX : INT32_MIN;
        } else if (condition == NOISE) {
            samples[i] = (int32_t)random_below(2U * SLW_MAX_SAMPLE) - SLW_MAX_SAMPLE;
        } else if (condition == FLAT) {
            samples[i] = -SLW_MAX_SAMPLE;
        }
    }
}

// On a clock of milliseconds. The conditions here are the extremes of the intervals.
static size_t make_beats(int32_t *samples, size_t ticks, condition_t condition) {
    size_t count = 0;
    while (ticks > 0) {
        const uint32_t intervals[CONDITIONS] = {[TYPICAL] = 800 + random_below(300),
                                                [GAPS] = random_below(100) == 0 ? 150000 : 900,
                                                [LOUD] = 2000,
                                                [WEAK] = 300 + random_below(2),
                                                [JUMPS] = count / 32 % 2 == 0 ? 300 : 2000,
                                                [SQUARE] = count % 2 == 0 ? 300 : 2000,
                                                [NOISE] = random_below(2500),
                                                [FLAT] = 2001};
        const bool lost = intervals[condition] > ticks || (condition == GAPS && count % 90 == 0);
        samples[count++] = lost ? LOST : (int32_t)intervals[condition];
        ticks -= lost ? 1 : intervals[condition];
    }
    return count;
}

void add_input(run_t *run, slw_signal_t signal, uint32_t rate_mhz, uint32_t seconds,
               condition_t condition) {
    input_t *input = &run->inputs[signal];
    const int32_t height = condition == LOUD ? SLW_MAX_SAMPLE : condition == WEAK ? 8 : 1000;
    const bool is_heart = signal == SLW_SIGNAL_ECG || signal == SLW_SIGNAL_PPG;
    const uint32_t period = rate_mhz / (is_heart ? 1200 : 250);
    run->rates_mhz[signal] = rate_mhz;
    input->count = (size_t)seconds * rate_mhz / 1000 * (signal == SLW_SIGNAL_ACCEL ? 3 : 1);
    input->samples = (void *)allocate(input->count * sizeof(int32_t));
    if (signal == SLW_SIGNAL_BEATS) {
        input->count = make_beats(input->samples, input->count, condition);
        return;
    }
    make_humps(input, period,
               signal == SLW_SIGNAL_ECG   ? 16
               : signal == SLW_SIGNAL_PPG ? 3
                                          : 1,
               height);
    for (size_t i = 0; i < input->count; i++) {
        input->samples[i] +=
            signal == SLW_SIGNAL_HEART_RATE || signal == SLW_SIGNAL_SPO2 ? 8000 : 0;
    }
    spoil(input, condition, period);
}

// Words, with steps of about step_ms. The conditions are extremes of the times and the values.
void add_readings(run_t *run, slw_signal_t signal, uint32_t step_ms, uint32_t seconds,
                  condition_t condition) {
    input_t *input = &run->inputs[signal];
    const size_t most = 2 * (size_t)seconds + 2;
    run->rates_mhz[signal] = SLW_RATE_TIMED;
    input->samples = (void *)allocate(most * sizeof(int32_t));
    input->count = 0;
    for (uint32_t time_ms = 0; time_ms < 1000 * seconds;) {
        const bool pauses = condition != TYPICAL && condition != LOUD && random_below(20) == 0;
        const uint32_t wait_ms = pauses              ? 1 + random_below(800000)
                                 : condition == WEAK ? 1 + random_below(3)
                                                     : step_ms / 2 + random_below(step_ms);
        const int32_t values[CONDITIONS] = {[TYPICAL] = 8000 + (int32_t)random_below(900),
                                            [GAPS] = random_below(4) == 0 ? SLW_NO_READING : 8000,
                                            [LOUD] = 9900 - (int32_t)random_below(4000),
                                            [WEAK] = 1,
                                            [JUMPS] = random_below(2) == 0 ? 1 : UINT16_MAX,
                                            [SQUARE] = INT32_MAX,
                                            [NOISE] = (int32_t)random_below(70000),
                                            [FLAT] = 6000};
        input->samples[input->count++] = condition == GAPS && pauses ? LOST : values[condition];
        const uint32_t left_ms = 1000 * seconds - time_ms;
        const uint32_t taken_ms = wait_ms < left_ms && input->count + 1 < most ? wait_ms : left_ms;
        input->samples[input->count++] = slw_wait_word(taken_ms);
        time_ms += taken_ms;
    }
}

void free_inputs(run_t *run) {
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        free(run->inputs[i].samples);
    }
}
