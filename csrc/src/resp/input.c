#include "resp/input.h"

#include "sleepwarp/night.h"

enum {
    STILL_SAMPLES = 30,
    PADDED_AT_ONCE = 30,
    RESP_TICKS_PER_INPUT = 10000, // for 10 Hz, which nulls mains hum
    MOST_OUTPUTS_PER_INPUT = RESP_TICKS_PER_INPUT / SLW_MIN_RATE_MHZ
};

void slw_resp_input_init(slw_resp_input_t *input, const slw_resp_settings_t *settings,
                         uint32_t rate_mhz, uint32_t *saturations) {
    slw_resampler_init(&input->resampler, rate_mhz);
    slw_lowpass_init(&input->lowpass, settings);
    input->saturations = saturations;
    input->delay = settings->filter_delay;
    input->absent_run = SLW_GAP_SAMPLES;
}

slw_block_t *slw_resp_input_block(slw_resp_input_t *input, uint32_t number) {
    return &input->ring[slw_umod(number, SLW_RING_BLOCKS)];
}

static void move_tally(slw_raw_tally_t *from, slw_raw_tally_t *to) {
    to->variation_q5 = from->variation_q5;
    to->still = from->still;
    to->railed = from->railed;
    from->variation_q5 = 0;
    from->still = 0;
}

static void tally(slw_resp_input_t *input, int32_t value_q5, bool absent) {
    const uint32_t change_q5 = slw_abs(value_q5 - input->previous_q5);
    input->previous_q5 = value_q5;
    input->absent_run = absent ? slw_umin(input->absent_run + 1, SLW_GAP_SAMPLES) : 0;
    input->still_run = change_q5 == 0 && !absent ? input->still_run + 1 : 0;
    input->tally.variation_q5 += change_q5;
    input->tally.still += input->still_run >= STILL_SAMPLES ? 1U : 0U;
    for (uint32_t side = 0; side < 2; side++) {
        const int32_t outward_q5 = side == 0 ? value_q5 : -value_q5;
        if (input->tallied == 0 || outward_q5 > input->extremes_q5[side]) {
            input->extremes_q5[side] = outward_q5;
            input->at_extreme[side] = 0;
        }
        input->at_extreme[side] += outward_q5 == input->extremes_q5[side] ? 1U : 0U;
    }
    input->tally.railed = slw_umin(input->at_extreme[0] + input->at_extreme[1], SLW_BLOCK_SAMPLES);
    if (++input->tallied == SLW_BLOCK_SAMPLES) {
        input->tallied = 0;
        move_tally(&input->tally, &input->full_tally);
    }
}

static void store_sample(slw_resp_input_t *input, int32_t filtered_q5, uint32_t absent) {
    slw_block_t *block = slw_resp_input_block(input, input->blocks_filled);
    const uint32_t at = input->samples_filled++;
    const uint32_t earlier_bits = (at & 7U) != 0 ? block->absent_bits[at >> 3] : 0U;
    block->samples_q5[at] = filtered_q5;
    block->absent_bits[at >> 3] = (uint8_t)(earlier_bits | absent << (at & 7U));
    if (input->samples_filled == SLW_BLOCK_SAMPLES) {
        move_tally(&input->full_tally, &block->raw);
        input->samples_filled = 0;
        input->blocks_filled++;
    }
}

static void filter(slw_resp_input_t *input, int32_t value_q5, bool absent) {
    tally(input, value_q5, absent);
    const int32_t filtered_q5 =
        slw_lowpass_run(&input->lowpass, value_q5, &input->saturations[SLW_SATURATED_ARITHMETIC]);
    input->absent_recent = input->absent_recent << 1 | (absent ? 1U : 0U);
    if (++input->resampled > input->delay) {
        store_sample(input, filtered_q5, input->absent_recent >> input->delay & 1U);
    }
}

// After a gap the sensor may be anywhere, and the step to there is not breathing. The gap has
// outlasted the filter's delay, so nothing from before it is lost.
static void restart(slw_resp_input_t *input, int32_t value) {
    input->absent_run = 0;
    input->previous_q5 = value * SLW_COUNT_Q5;
    slw_resampler_restart(&input->resampler, value);
    slw_lowpass_settle(&input->lowpass, input->previous_q5);
}

size_t slw_resp_input_push(slw_resp_input_t *input, const int32_t *samples, size_t count,
                           uint32_t block_limit) {
    size_t taken = 0;
    for (; taken < count; taken++) {
        const uint32_t room =
            (block_limit - input->blocks_filled) * SLW_BLOCK_SAMPLES - input->samples_filled;
        if (room < MOST_OUTPUTS_PER_INPUT) {
            break;
        }
        if (samples != NULL) {
            const int32_t value = slw_saturate(samples[taken], SLW_MAX_SAMPLE,
                                               &input->saturations[SLW_SATURATED_INPUT]);
            if (input->absent_run == SLW_GAP_SAMPLES) {
                restart(input, value);
            }
            slw_resampler_put(&input->resampler, value, RESP_TICKS_PER_INPUT);
        } else {
            slw_resampler_skip(&input->resampler, RESP_TICKS_PER_INPUT);
        }
        while (slw_resampler_is_full(&input->resampler)) {
            bool absent = false;
            const int32_t value_q5 =
                slw_resampler_take(&input->resampler, samples == NULL, &absent);
            filter(input, value_q5, absent);
        }
    }
    return taken;
}

void slw_resp_input_pad(slw_resp_input_t *input) {
    const uint32_t filled = input->blocks_filled;
    for (uint32_t i = 0; i < PADDED_AT_ONCE && input->blocks_filled == filled; i++) {
        filter(input, input->previous_q5, true);
    }
}
