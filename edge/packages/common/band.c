// A band that records one night. Its sensors are a recording, so it runs on a bare board: put your
// drivers in place of the player. `sleepwarp hil --log` compares what it prints with the host.
#include "band.h"

#include "model.h"

static uint8_t memory[SLEEPWARP_MODEL_TRACKER_BYTES];
static slw_tracker_config_t config;
static slw_tracker_t tracker;
static slw_model_t model; // only for printing
static slw_player_t sensors;

static void push(const slw_event_t *in) {
    switch (in->kind) {
    case SLW_EVENT_SAMPLE: // in the units of slw_signal_t: thousandths of g, hundredths of a bpm
        slw_tracker_push(&tracker, in->signal, in->values, in->count);
        break;
    case SLW_EVENT_LOST:
        slw_tracker_skip(&tracker, in->signal, in->count);
        break;
    case SLW_EVENT_READING:
        slw_tracker_push_reading(&tracker, in->signal, in->time_ms, in->values[0]);
        break;
    case SLW_EVENT_TIME:
        slw_tracker_advance(&tracker, in->time_ms);
        break;
    }
}

static void show_live_stages(slw_print_fn print) {
    for (slw_live_result_t live; slw_tracker_poll(&tracker, &live);) {
        slw_print_live(&model, &live, print); // a product would act on live.now.stage
    }
}

static slw_status_t record_night(slw_print_fn print) {
    slw_status_t status = slw_tracker_open(&tracker, &config);
    if (status != SLW_OK || (status = slw_tracker_start(&tracker)) != SLW_OK) {
        return status;
    }
    for (slw_event_t in; slw_player_next(&sensors, &in);) {
        push(&in);
        show_live_stages(print);
    }
    status = slw_tracker_stop(&tracker, SLW_STOP_BUTTON);
    show_live_stages(print);
    return status;
}

bool band_run(const slw_storage_t *storage, slw_print_fn print) {
    if (!slw_self_test(sleepwarp_model_blob, sleepwarp_model_size, memory, sizeof memory, print)) {
        return false;
    }
    slw_model_load(&model, sleepwarp_model_blob, sleepwarp_model_size);
    slw_tracker_init(&config, sleepwarp_model_blob, sleepwarp_model_size, memory, sizeof memory);
    if (storage != NULL) {
        config.storage = *storage;
    }
    // With sensors of your own, such as: config.rate_mhz[SLW_SIGNAL_ACCEL] = 25000; // 25 Hz
    slw_player_open(&sensors);
    for (int signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        config.rate_mhz[signal] = sensors.rate_mhz[signal];
    }
    config.is_simulated = true; // no wearer is there
    slw_print_rates(config.rate_mhz, print);

    const slw_status_t status = record_night(print);
    if (slw_print_log(&tracker, SLW_LATEST_NIGHT, print)) {
        slw_tracker_erase(&tracker, SLW_LATEST_NIGHT); // a product waits until a phone has it
    }
    print(status == SLW_OK ? "the night is over" : "the tracker FAILED, with the status:");
    if (status != SLW_OK) {
        print(slw_status_name(status));
    }
    return status == SLW_OK;
}
