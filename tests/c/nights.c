// Typical and extreme nights: chunking and kernels change nothing. Prints a hash to compare builds
// by.
#include "check.h"
#include "sleepwarp/kernels.h"

// With raw set, ECG and acceleration replace beats, heart rate and activity.
static void check_night(const slw_model_t *model, condition_t condition, uint32_t rate_mhz,
                        bool raw) {
    random_seed(rate_mhz +
                (uint32_t)condition); // builds differ in how many chunks they drew before
    const uint32_t seconds = 450 + random_below(300);
    run_t run = {.kernel = slw_kernel_at(0)};
    add_input(&run, SLW_SIGNAL_RESP, rate_mhz, seconds, condition);
    add_input(&run, SLW_SIGNAL_SPO2, rate_mhz, seconds, condition);
    if (raw) {
        add_input(&run, SLW_SIGNAL_ECG, SLW_MIN_ECG_RATE_MHZ + rate_mhz / 2, seconds, condition);
        add_input(&run, SLW_SIGNAL_ACCEL, rate_mhz == 12800 ? 12800 : 50000, seconds, condition);
    } else {
        add_input(&run, SLW_SIGNAL_BEATS, 1000000, seconds, condition);
        add_input(&run, SLW_SIGNAL_HEART_RATE, rate_mhz, seconds, condition);
        add_input(&run, SLW_SIGNAL_ACTIVITY, rate_mhz, seconds, condition);
    }
    uint32_t scored = 0;
    const uint32_t hash = run_night(model, &run, &scored);
    run.kernel = NULL;
    run.chunked = true;
    CHECK(hash != 0 && run_night(model, &run, &scored) == hash);
    CHECK((condition != TYPICAL && condition != LOUD) || scored >= 15);
    printf("%08x\n", hash);
    free_inputs(&run);
}

static void check_pulse_wave(const slw_model_t *model, condition_t condition, uint32_t rate_mhz) {
    random_seed(rate_mhz + (uint32_t)condition);
    run_t run = {.kernel = NULL};
    add_input(&run, SLW_SIGNAL_RESP, 10000, 480, TYPICAL);
    add_input(&run, SLW_SIGNAL_PPG, rate_mhz, 480, condition);
    uint32_t scored = 0;
    const uint32_t hash = run_night(model, &run, &scored);
    run.chunked = true;
    CHECK(hash != 0 && run_night(model, &run, &scored) == hash);
    printf("%08x\n", hash);
    free_inputs(&run);
}

// Breathing keeps its rate beside them, and must not stall while a reading is awaited.
static void check_timed_night(const slw_model_t *model, condition_t condition, uint32_t step_ms) {
    random_seed(step_ms + (uint32_t)condition);
    run_t run = {.kernel = NULL};
    add_input(&run, SLW_SIGNAL_RESP, 10000, 900, TYPICAL);
    for (int signal = SLW_SIGNAL_HEART_RATE; signal <= SLW_SIGNAL_ACTIVITY; signal++) {
        add_readings(&run, (slw_signal_t)signal, step_ms, 900, condition);
    }
    uint32_t scored = 0;
    const uint32_t hash = run_night(model, &run, &scored);
    run.chunked = true;
    CHECK(hash != 0 && run_night(model, &run, &scored) == hash);
    CHECK(condition != TYPICAL || scored >= 15);
    printf("%08x\n", hash);
    free_inputs(&run);
}

void test_nights(blob_t blob) {
    const uint32_t rates_mhz[] = {SLW_MIN_RATE_MHZ, 12800, 25000, 99999};
    slw_model_t model;
    CHECK(slw_model_load(&model, blob.bytes, blob.size) == SLW_OK);
    for (int condition = 0; condition < CONDITIONS; condition++) {
        for (size_t i = 0; i < sizeof rates_mhz / sizeof rates_mhz[0]; i++) {
            check_night(&model, (condition_t)condition, rates_mhz[i], i % 2 == 1);
        }
        check_pulse_wave(&model, (condition_t)condition,
                         condition % 3 == 0 ? SLW_MIN_PPG_RATE_MHZ : 99999);
        check_timed_night(&model, (condition_t)condition, condition % 2 == 0 ? 5000 : 14000);
    }
    check_night(&model, SQUARE, SLW_MAX_RATE_MHZ, true);
    check_timed_night(&model, TYPICAL, 300000);
}
