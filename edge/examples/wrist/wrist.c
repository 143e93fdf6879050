#include "board.h" // your drivers
#include "model.h" // sleepwarp export wrist --format c --out model.h
#include "sleepwarp.h"

static uint8_t memory[SLEEPWARP_MODEL_TRACKER_BYTES];
static slw_tracker_config_t config;
static slw_tracker_t tracker;

int main(void) {
    slw_tracker_init(&config, sleepwarp_model_blob, sleepwarp_model_size, memory, sizeof memory);
    config.storage = board_flash;                            // read, write, erase, and page sizes
    config.rate_mhz[SLW_SIGNAL_ACCEL] = 25000;               // 25 Hz, in thousandths of g
    config.rate_mhz[SLW_SIGNAL_HEART_RATE] = SLW_RATE_TIMED; // whenever it comes, in 1/100 bpm
    if (slw_tracker_open(&tracker, &config) != SLW_OK || slw_tracker_start(&tracker) != SLW_OK) {
        return 1;
    }
    for (board_sample_t in; board_sample_until_morning(&in);) {
        slw_tracker_push(&tracker, SLW_SIGNAL_ACCEL, in.xyz, 3);
        if (in.pulse != 0) {
            slw_tracker_push_reading(&tracker, SLW_SIGNAL_HEART_RATE, in.time_ms, in.pulse);
        }
        for (slw_live_result_t live; slw_tracker_poll(&tracker, &live);) {
            board_show_stage(live.now.epoch, slw_stage_name(live.now.stage));
        }
    }
    slw_sleep_statistics_t night;
    slw_tracker_stop(&tracker, SLW_STOP_BUTTON);
    slw_tracker_statistics(&tracker, SLW_LATEST_NIGHT, &night);
    board_show_night(&night);
}
