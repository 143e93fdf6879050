// A damaged blob is refused. One that is changed and still loads keeps the core inside its arena.
#include "base/bytes.h"
#include "base/crc32.h"
#include "check.h"

static uint8_t *copy_of(blob_t blob, size_t size) {
    return memcpy(allocate(size), blob.bytes, size);
}

static void check_damage(blob_t blob) {
    slw_model_t model;
    for (size_t at = 0; at < blob.size; at++) {
        uint8_t *cut = copy_of(blob, at);
        CHECK(slw_model_load(&model, cut, at) == (at < 4 ? SLW_ERR_NOT_MODEL : SLW_ERR_TRUNCATED));
        free(cut);
        uint8_t *flipped = copy_of(blob, blob.size);
        flipped[at] ^= (uint8_t)(1U << random_below(8));
        CHECK(slw_model_load(&model, flipped, blob.size) != SLW_OK);
        CHECK(slw_model_feature_count(&model) == 0);
        free(flipped);
    }
}

void test_blobs(blob_t blob) {
    enum { TRIALS = 1500, SECONDS = 330 };
    const uint8_t extremes[] = {0, 1, 0x7F, 0x80, 0xFF};
    run_t run = {.sliced = false};
    uint32_t loaded = 0;
    check_damage(blob);
    add_input(&run, SLW_SIGNAL_RESP, 1000, SECONDS, HUGE);
    add_input(&run, SLW_SIGNAL_BEATS, 1000000, SECONDS, USUAL);
    add_input(&run, SLW_SIGNAL_SPO2, 1000, SECONDS, USUAL);
    add_input(&run, SLW_SIGNAL_ACTIVITY, 1000, SECONDS, HUGE);
    for (uint32_t trial = 0; trial < TRIALS; trial++) {
        uint8_t *changed = copy_of(blob, blob.size);
        const size_t checked = blob.size - 4;
        changed[trial % checked] = extremes[random_below(sizeof extremes)];
        const uint32_t other = random_below((uint32_t)checked);
        changed[other] = (uint8_t)random_bits();
        (void)slw_put_u32(changed + checked, slw_crc32(changed, checked));
        slw_model_t model;
        uint32_t scored = 0;
        if (slw_model_load(&model, changed, blob.size) == SLW_OK) {
            (void)run_night(&model, &run, &scored);
            loaded++;
        }
        free(changed);
    }
    free_inputs(&run);
    CHECK(loaded > TRIALS / 10 && loaded < TRIALS);
}
