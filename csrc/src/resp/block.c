#include "resp/block.h"

#include "base/fixed.h"

int32_t slw_frame_sample(const slw_block_t *const *frame, uint32_t index) {
    for (; index >= SLW_BLOCK_SAMPLES; index -= SLW_BLOCK_SAMPLES) {
        frame++;
    }
    return (*frame)->samples_q5[index];
}

// The low-pass leaves real breathing, movement and apnoea over 2/5 of their variation, and white
// noise under 1/10.
static bool is_noise(uint64_t raw_variation, uint64_t variation) {
    return (raw_variation >> 2) > variation;
}

static void bridge_absent_samples(slw_block_t *block) {
    uint32_t first = 0;
    while (first < SLW_BLOCK_SAMPLES - 1 && slw_block_is_absent(block, first)) {
        first++;
    }
    int32_t held = block->samples_q5[first];
    block->absent = 0;
    block->variation_q5 = 0;
    for (uint32_t i = 0; i < SLW_BLOCK_SAMPLES; i++) {
        if (slw_block_is_absent(block, i)) {
            block->samples_q5[i] = held;
            block->absent++;
        }
        block->variation_q5 += slw_abs(block->samples_q5[i] - held);
        held = block->samples_q5[i];
    }
}

void slw_block_assess(slw_block_t *block) {
    slw_summary_t summary;
    bridge_absent_samples(block);
    slw_summarise(block->samples_q5, NULL, SLW_BLOCK_SAMPLES, &summary);
    block->mean_deviation_q5 = summary.mean_deviation;
    block->valid = summary.mean_deviation >= SLW_COUNT_Q5 &&
                   block->raw.still <= SLW_BLOCK_SAMPLES / 2 &&
                   !is_noise(block->raw.variation_q5, block->variation_q5);
}

slw_quality_t slw_epoch_quality(const slw_block_t *first, const slw_block_t *second,
                                const slw_summary_t *summary) {
    const uint64_t variation = first->variation_q5 + second->variation_q5;
    const uint32_t range = (uint32_t)summary->range;
    if (first->absent + second->absent >= SLW_GAP_SAMPLES) {
        return SLW_QUALITY_GAP;
    }
    const bool weak = summary->mean_deviation < SLW_COUNT_Q5;
    const bool never_turns = variation < range + (range >> 2);
    if (weak || never_turns || first->raw.still + second->raw.still > SLW_BLOCK_SAMPLES) {
        return SLW_QUALITY_FLAT;
    }
    const uint64_t raw_variation = first->raw.variation_q5 + second->raw.variation_q5;
    return is_noise(raw_variation, variation) ? SLW_QUALITY_NOISE : SLW_QUALITY_GOOD;
}

bool slw_epoch_is_clipped(const slw_block_t *first, const slw_block_t *second) {
    return 3 * (first->raw.railed + second->raw.railed) > 4 * SLW_BLOCK_SAMPLES;
}
