#include "ppg/upstroke.h"

enum { SHAPE_PHASES = 256, CENTROID_FLOOR = 96, CENTROID_HALF_STEPS = 6 };

// The centroid of the slope's peak, in milliseconds after its top. A slow upstroke has a flat top,
// on which noise moves the very steepest point far.
static int32_t centroid_ms(const int32_t *top) {
    int32_t mass = 2 * (top[0] - CENTROID_FLOOR);
    int32_t moment = 0;
    for (int32_t side = -1; side <= 1; side += 2) {
        for (int32_t half = 1; half <= CENTROID_HALF_STEPS; half++) {
            const int32_t weight =
                top[side * (half / 2)] + top[side * ((half + 1) / 2)] - 2 * CENTROID_FLOOR;
            if (weight <= 0) {
                break;
            }
            mass += weight;
            moment += weight * side * half * (SLW_PPG_STEP_MS / 2);
        }
    }
    return slw_max(slw_min(slw_div_round(moment, (uint32_t)mass), SLW_UPSTROKE_REACH_MS),
                   -SLW_UPSTROKE_REACH_MS);
}

uint32_t slw_upstroke_measure(const slw_ppg_slopes_t *slopes, uint32_t sample, int32_t polarity,
                              slw_pulse_shape_t *shape) {
    const uint32_t shift =
        slw_excess_bits((uint32_t)slw_upstroke_height(slopes, sample, polarity), 12);
    const int32_t height = slw_upstroke_height(slopes, sample, polarity) >> shift;
    const int32_t gain_q20 = (int32_t)slw_udiv(SLW_SHAPE_HEIGHT << 20, (uint32_t)height);
    int32_t scaled[SLW_SHAPE_SAMPLES + 2];
    for (uint32_t i = 0; i < SLW_SHAPE_SAMPLES + 2; i++) {
        const int32_t slope =
            slw_upstroke_height(slopes, sample + i - SLW_SHAPE_BEFORE - 1, polarity) >> shift;
        const int32_t limited = slw_max(slw_min(slope, 4 * height - 1), 1 - 4 * height);
        scaled[i] = limited * gain_q20 / (1 << 20); // under 1024
    }

    // The top of a parabola through three slopes lies this far after the first of them.
    const int32_t *top = &scaled[SLW_SHAPE_BEFORE + 1];
    const uint32_t rise = (uint32_t)(top[0] - top[-1]);
    const uint32_t fall = (uint32_t)(top[0] - top[1]);
    const uint32_t phase =
        SHAPE_PHASES / 2 + slw_udiv(rise * SHAPE_PHASES, slw_umax(rise + fall, 1));

    // Shapes are compared from the same point of the upstroke, which falls between samples.
    const int32_t *from = phase < SHAPE_PHASES ? scaled : scaled + 1;
    const int32_t share = (int32_t)(phase % SHAPE_PHASES);
    for (uint32_t i = 0; i < SLW_SHAPE_SAMPLES; i++) {
        shape->values[i] = (int16_t)(from[i] + (from[i + 1] - from[i]) * share / SHAPE_PHASES);
    }
    return sample * SLW_PPG_STEP_MS + (uint32_t)centroid_ms(top);
}

int32_t slw_shape_similarity(const slw_pulse_shape_t *one, const slw_pulse_shape_t *other,
                             uint32_t samples) {
    int32_t product = 0;
    int32_t one_energy = 0;
    int32_t other_energy = 0;
    for (uint32_t i = 0; i < samples; i++) {
        product += one->values[i] * other->values[i];
        one_energy += one->values[i] * one->values[i];
        other_energy += other->values[i] * other->values[i];
    }
    // Each sum is under 2^24, so these products fit.
    const uint32_t common = (uint32_t)slw_max(product, 0) >> 8;
    const uint32_t energies = ((uint32_t)one_energy >> 8) * ((uint32_t)other_energy >> 8);
    return (int32_t)slw_udiv(common * common, slw_udiv(energies, 100) + 1);
}
