#include "activity/counts.h"

enum { ACCEL_TICKS_PER_INPUT = 30000, LEAST_COUNT = 4, MOST_COUNT = 128, BENDS = 6, POLES = 7 };

void slw_counter_init(slw_counter_t *counter, uint32_t rate_mhz) {
    const uint32_t tens = slw_udiv(rate_mhz, 10000);
    slw_resampler_init(&counter->resampler, rate_mhz);
    if (rate_mhz == tens * 10000 && tens >= 3 && tens <= 10) {
        const bool divides = slw_umod(tens, 3) == 0;
        counter->upsampling = divides ? 1 : 3;
        counter->downsampling = divides ? slw_udiv(tens, 3) : tens;
    }
}

// The published band-pass with its gain, for thousandths of g. Its double zero at 0 Hz is taken
// apart as a second difference, so that gravity drops out exactly.
static int32_t band_pass_q16(slw_counter_t *counter, int32_t accel_mg) {
    static const int32_t forward_q40[BENDS] = {-175908839,  -831468560, -1566785856,
                                               -1470634592, -687241664, -127833206};
    static const int32_t feedback_q28[POLES] = {-975406926, 1352082046, -831109049, 135883390,
                                                87031342,   -42105406,  5232157};
    int32_t bend = accel_mg - 2 * counter->inputs[0] + counter->inputs[1];
    counter->inputs[1] = counter->inputs[0];
    counter->inputs[0] = accel_mg;
    int64_t sum_q44 = 0;
    for (size_t i = 0; i < BENDS; i++) {
        const int32_t older = counter->bends[i];
        counter->bends[i] = bend;
        sum_q44 += slw_mul(forward_q40[i], 16 * bend);
        bend = older;
    }
    for (size_t i = POLES; i-- > 0;) {
        sum_q44 -= slw_mul(feedback_q28[i], counter->outputs_q16[i]);
        counter->outputs_q16[i] = i > 0 ? counter->outputs_q16[i - 1] : 0;
    }
    // The sizes of the impulse response sum to under 2^14 counts at full scale, so this fits.
    counter->outputs_q16[0] = (int32_t)((sum_q44 + (1 << 27)) >> 28);
    return counter->outputs_q16[0];
}

// As if the acceleration had always been this.
static void settle(slw_counter_t *counter, int32_t accel_mg) {
    counter->started = true;
    counter->inputs[0] = accel_mg;
    counter->inputs[1] = accel_mg;
    for (uint32_t i = 0; i < POLES; i++) {
        counter->bends[slw_umin(i, BENDS - 1)] = 0;
        counter->outputs_q16[i] = 0;
    }
}

static void add_at_30_hz(slw_counter_t *counter, int32_t accel_mg) {
    if (!counter->started) {
        settle(counter, accel_mg);
    }
    const uint32_t size = slw_abs(band_pass_q16(counter, accel_mg)) >> 16;
    counter->trimmed += size < LEAST_COUNT ? 0 : slw_umin(size, MOST_COUNT);
    if (++counter->third == 3) {
        counter->counts += slw_udiv(counter->trimmed, 3);
        counter->third = 0;
        counter->trimmed = 0;
    }
}

// Two zeros follow each sample, and a first-order low-pass half fills them in.
static int32_t upsample(slw_counter_t *counter, int32_t stuffed_mg) {
    enum { GAIN_Q24 = 17296935, FEEDBACK_Q24 = 5245926 }; // 3 pi / (pi + 6), (6 - pi) / (pi + 6)
    int32_t *last_q8 = counter->upsampled_q8;
    last_q8[1] = (int32_t)((slw_mul(GAIN_Q24, 256 * stuffed_mg + last_q8[0]) +
                            slw_mul(FEEDBACK_Q24, last_q8[1])) >>
                           24);
    last_q8[0] = 256 * stuffed_mg;
    return (last_q8[1] + 128) >> 8;
}

void slw_counter_add(slw_counter_t *counter, int32_t accel_mg) {
    if (!counter->started) {
        slw_resampler_restart(&counter->resampler, accel_mg);
    }
    for (uint32_t i = 0; i < counter->upsampling; i++) {
        const int32_t value_mg =
            counter->upsampling > 1 ? upsample(counter, i == 0 ? accel_mg : 0) : accel_mg;
        if (counter->phase == 0) {
            add_at_30_hz(counter, value_mg);
        }
        counter->phase = counter->phase + 1 < counter->downsampling ? counter->phase + 1 : 0;
    }
    if (counter->upsampling == 0) {
        slw_resampler_put(&counter->resampler, accel_mg, ACCEL_TICKS_PER_INPUT);
    }
    while (slw_resampler_is_full(&counter->resampler)) {
        bool absent = false;
        add_at_30_hz(counter, (slw_resampler_take(&counter->resampler, false, &absent) + 16) >> 5);
    }
}
