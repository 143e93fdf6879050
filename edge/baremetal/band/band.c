// A wrist band's sensors.h: a pulse sensor and an accelerometer, whose FIFOs the main loop empties.
#include "band/pacer.h"
#include "board_extras.h"
#include "sensors.h"

// The pulse sensor's FIFO holds 640 ms. A chip that has lost its power for a moment is silent.
enum { POLL_MS = 250, SILENT_MS = 1000, PULSE = 0, MOVEMENT = 1, SENSORS = 2 };

typedef struct {
    pacer_t pacer;
    uint32_t heard_ms;  // the tracker has samples or gaps up to this time
    uint32_t silent_ms; // that was skipped since the last sample
    bool is_used;       // by the model
    bool is_running;
} sensor_t;

static const chip_t *const chips[SENSORS] = {[PULSE] = &max3010x, [MOVEMENT] = &lis2dw12};
static sensor_t sensors[SENSORS];
static uint32_t polled_ms;
static uint32_t lost;
static bool is_on;

void sensors_rates(uint32_t *rates_mhz) {
    for (uint32_t i = 0; i < SENSORS; i++) {
        rates_mhz[chips[i]->signal] = 1000U * chips[i]->rate_hz;
    }
}

// The signals that are kept are beats and counts.
uint32_t sensors_night_bytes(void) {
    return 256 << 10;
}

size_t sensors_least_bytes(const slw_model_t *model) {
    static uint32_t rates_mhz[SLW_MAX_SIGNALS];
    sensors_rates(rates_mhz);
    return slw_tracker_least_bytes(model, rates_mhz);
}

// A reset leaves the chips running, so this does not ask whether they are.
static void switch_off(void) {
    for (uint32_t i = 0; i < SENSORS; i++) {
        chips[i]->stop();
    }
    is_on = false;
}

static void switch_on(void) {
    polled_ms = board_uptime_ms();
    for (uint32_t i = 0; i < SENSORS; i++) {
        pacer_open(&sensors[i].pacer, chips[i]);
        sensors[i].heard_ms = polled_ms;
        sensors[i].silent_ms = 0;
        sensors[i].is_running = sensors[i].is_used && chips[i]->start();
    }
    is_on = true;
}

void sensors_restart(const slw_tracker_config_t *config) {
    slw_model_t model;
    uint32_t signals = 0;
    if (config->blob != NULL &&
        slw_model_load(&model, config->blob, config->blob_bytes) == SLW_OK) {
        for (uint32_t column = 0; column < slw_model_feature_count(&model); column++) {
            signals |= 1U << (slw_model_feature(&model, column) >> 8);
        }
    }
    sensors[PULSE].is_used =
        (signals & (1U << SLW_SIGNAL_BEATS | 1U << SLW_SIGNAL_HEART_RATE)) != 0;
    sensors[MOVEMENT].is_used = (signals & 1U << SLW_SIGNAL_ACTIVITY) != 0;
    lost = 0;
    switch_off();
}

// Whatever goes wrong, the time since the last sample becomes a gap and the chip starts anew.
static void poll(sensor_t *sensor, slw_tracker_t *tracker) {
    static int32_t values[CHIP_FIFO_SAMPLES * CHIP_MAX_AXES];
    const chip_t *chip = sensor->pacer.chip;
    const uint32_t now_ms = board_uptime_ms();
    const uint32_t span_ms = now_ms - sensor->heard_ms;
    const int32_t count = sensor->is_running ? chip->read(values) : CHIP_LOST;
    if (count > 0) {
        sensor->heard_ms = now_ms;
        sensor->silent_ms = 0;
        pacer_push(&sensor->pacer, tracker, values, count, span_ms);
    } else if (count == CHIP_LOST || span_ms >= SILENT_MS) {
        sensor->heard_ms = now_ms;
        sensor->silent_ms += sensor->silent_ms < SILENT_MS ? span_ms : 0;
        sensor->is_running = chip->start();
        lost += pacer_skip(&sensor->pacer, tracker, span_ms);
    }
}

void sensors_work(slw_tracker_t *tracker, bool is_sampling) {
    if (is_sampling && !is_on) {
        switch_on();
    } else if (!is_sampling && is_on) {
        switch_off();
    } else if (is_on && board_uptime_ms() - polled_ms >= POLL_MS) {
        polled_ms = board_uptime_ms();
        for (uint32_t i = 0; i < SENSORS; i++) {
            if (sensors[i].is_used) {
                poll(&sensors[i], tracker);
            }
        }
    }
}

void sensors_report(slw_device_t *device) {
    device->lost_samples = lost;
    for (uint32_t i = 0; is_on && i < SENSORS; i++) {
        if (sensors[i].silent_ms >= SILENT_MS) {
            device->fault = chips[i]->fault;
        }
    }
}
