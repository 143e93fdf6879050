#include "band/pacer.h"

// The board's clock may be coarse, so a lead within the slack is no sign of drift. The rest is made
// up slowly, or the jitter of the polls would show in the intervals between beats.
enum { ONE_Q16 = 1 << 16, SLACK_MS = 250, CATCH_UP_MS = 1 << 15 };

void pacer_open(pacer_t *pacer, const chip_t *chip) {
    pacer->chip = chip;
    pacer->lead_ms = 0;
    pacer->phase_q16 = ONE_Q16;
}

// The chip's samples that make one of the tracker's.
static int32_t step_q16(int32_t lead_ms) {
    const int32_t excess_ms = lead_ms > SLACK_MS    ? lead_ms - SLACK_MS
                              : lead_ms < -SLACK_MS ? lead_ms + SLACK_MS
                                                    : 0;
    const int32_t step = ONE_Q16 + excess_ms * (ONE_Q16 / CATCH_UP_MS);
    return step > ONE_Q16 / 4 ? step : ONE_Q16 / 4;
}

void pacer_push(pacer_t *pacer, slw_tracker_t *tracker, const int32_t *values, int32_t count,
                uint32_t span_ms) {
    const chip_t *chip = pacer->chip;
    const int32_t step = step_q16(pacer->lead_ms);
    pacer->lead_ms -= (int32_t)span_ms;
    for (; count > 0; count--, values += chip->axes) {
        for (; pacer->phase_q16 <= ONE_Q16; pacer->phase_q16 += step) {
            int32_t sample[CHIP_MAX_AXES] = {0, 0, 0};
            for (uint32_t axis = 0; axis < chip->axes; axis++) {
                const int32_t rise = values[axis] - pacer->latest[axis]; // within 19 bits
                sample[axis] = pacer->latest[axis] + rise * (pacer->phase_q16 >> 4) / (1 << 12);
            }
            (void)slw_tracker_push(tracker, chip->signal, sample, chip->axes);
            pacer->lead_ms += 1000 / chip->rate_hz;
        }
        pacer->phase_q16 -= ONE_Q16;
        for (uint32_t axis = 0; axis < chip->axes; axis++) {
            pacer->latest[axis] = values[axis];
        }
    }
}

// It rounds towards no lead, so that a long fault adds up to no error.
uint32_t pacer_skip(pacer_t *pacer, slw_tracker_t *tracker, uint32_t span_ms) {
    const uint32_t period_ms = 1000U / pacer->chip->rate_hz;
    const uint32_t count = (span_ms + (pacer->lead_ms < 0 ? period_ms - 1 : 0)) / period_ms;
    (void)slw_tracker_skip(tracker, pacer->chip->signal, count * pacer->chip->axes);
    pacer->lead_ms += (int32_t)(count * period_ms) - (int32_t)span_ms;
    pacer->phase_q16 = ONE_Q16;
    return count;
}
