// Half an epoch of filtered breathing. An epoch is two blocks; its 60-s frame is those two and one
// on either side.
#ifndef SLW_RESP_BLOCK_H
#define SLW_RESP_BLOCK_H

#include "base/statistics.h"
#include "sleepwarp/row.h"

enum {
    SLW_BLOCK_SAMPLES = 150,
    SLW_FRAME_BLOCKS = 4,
    SLW_COUNT_Q5 = 32,   // one count of the input
    SLW_GAP_SAMPLES = 30 // this many absent samples spoil an epoch; fewer are bridged
};

// What the signal did before the low-pass.
typedef struct {
    uint64_t variation_q5; // the sum of its absolute changes
    uint32_t railed;       // samples at its highest or lowest value
    uint32_t still;        // samples for which it had not changed for 3 s
} slw_raw_tally_t;

// slw_block_assess sets all but the samples, their bits and the raw tally.
typedef struct {
    slw_raw_tally_t raw;
    uint64_t variation_q5;
    int32_t mean_deviation_q5;
    uint8_t absent;
    bool valid; // what is present looks like a live sensor
    uint8_t absent_bits[(SLW_BLOCK_SAMPLES + 7) / 8];
    int32_t samples_q5[SLW_BLOCK_SAMPLES];
} slw_block_t;

static inline bool slw_block_is_absent(const slw_block_t *block, uint32_t index) {
    return ((uint32_t)block->absent_bits[index >> 3] >> (index & 7U) & 1U) != 0;
}

// Of blocks in a row. The one that holds the sample is not NULL.
int32_t slw_frame_sample(const slw_block_t *const *frame, uint32_t index);

// Bridges absent samples with the last present one, then measures the block.
void slw_block_assess(slw_block_t *block);

// Of the epoch made of two assessed blocks.
slw_quality_t slw_epoch_quality(const slw_block_t *first, const slw_block_t *second,
                                const slw_summary_t *summary);

// Whether that epoch spends over two thirds of its time at its limits.
bool slw_epoch_is_clipped(const slw_block_t *first, const slw_block_t *second);

#endif
