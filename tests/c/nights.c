// Usual and extreme nights: slicing and kernels change nothing. Prints a hash to compare builds by.
#include "check.h"
#include "sleepwarp/kernels.h"

enum { USUAL, GAPS, HUGE, WEAK, JUMPS, SQUARE, NOISE, FLAT, KINDS };

static void spoil(int kind, int32_t *samples, size_t count, uint32_t period) {
    for (size_t i = 0; i < count; i++) {
        const size_t breath = i / period;
        if (kind == GAPS && (breath % 50 > 38 || random_below(200) == 0)) {
            samples[i] = LOST;
        } else if (kind == JUMPS && breath % 60 > 40) {
            samples[i] = breath % 7 == 0 ? -SLW_MAX_SAMPLE : samples[i] * 8000;
        } else if (kind == SQUARE) {
            samples[i] = 2 * i / period % 2 == 0 ? INT32_MAX : INT32_MIN;
        } else if (kind == NOISE) {
            samples[i] = (int32_t)random_below(2U * SLW_MAX_SAMPLE) - SLW_MAX_SAMPLE;
        } else if (kind == FLAT) {
            samples[i] = -SLW_MAX_SAMPLE;
        }
    }
}

static void check_night(const slw_model_t *model, int kind, uint32_t rate_mhz) {
    const size_t count = (size_t)(450 + random_below(300)) * rate_mhz / 1000;
    const uint32_t period = rate_mhz / 250;
    int32_t *samples = (void *)allocate(count * sizeof(int32_t));
    make_breathing(samples, count, period, kind == HUGE ? SLW_MAX_SAMPLE : kind == WEAK ? 8 : 1000);
    spoil(kind, samples, count, period);
    const run_t whole = {samples, count, rate_mhz, slw_kernel_at(0), false};
    const run_t sliced = {samples, count, rate_mhz, NULL, true};
    uint32_t scored = 0;
    const uint32_t hash = run_night(model, &whole, &scored);
    CHECK(run_night(model, &sliced, &scored) == hash);
    CHECK((kind != USUAL && kind != HUGE && kind != SQUARE) || scored >= 15);
    CHECK(kind != FLAT || scored == 0);
    printf("%08x\n", hash);
    free(samples);
}

void test_nights(blob_t blob) {
    const uint32_t rates_mhz[] = {SLW_MIN_RATE_MHZ, 12800, 25000, 99999};
    slw_model_t model;
    CHECK(slw_model_load(&model, blob.bytes, blob.size) == SLW_OK);
    for (int kind = 0; kind < KINDS; kind++) {
        for (size_t i = 0; i < sizeof rates_mhz / sizeof rates_mhz[0]; i++) {
            check_night(&model, kind, rates_mhz[i]);
        }
    }
    check_night(&model, SQUARE, SLW_MAX_RATE_MHZ);
}
