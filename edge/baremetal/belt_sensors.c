// The default of sensors.h: a breathing belt on a board that has one, and otherwise nothing.
#include "belt.h"
#include "board_extras.h"
#include "sensors.h"

#define DEFAULT __attribute__((weak))

enum { BELT_RATE_MHZ = 1000 * BELT_RATE_HZ };

DEFAULT void sensors_rates(uint32_t *rates_mhz) {
    rates_mhz[SLW_SIGNAL_RESP] = board_has_belt() ? BELT_RATE_MHZ : 0;
}

// More than a micro:bit has.
DEFAULT uint32_t sensors_night_bytes(void) {
    return 1 << 20;
}

// With the belt's rate, or for a model without breathing those of any replay.
DEFAULT size_t sensors_least_bytes(const slw_model_t *model) {
    static const uint32_t belt_rates_mhz[SLW_MAX_SIGNALS] = {BELT_RATE_MHZ};
    static const uint32_t other_rates_mhz[SLW_MAX_SIGNALS] = {0, 1000000, 1000, 1000, 1000};
    bool uses_belt = false;
    for (uint32_t column = 0; column < slw_model_feature_count(model); column++) {
        uses_belt = uses_belt || slw_model_feature(model, column) >> 8 == SLW_SIGNAL_RESP;
    }
    return slw_tracker_least_bytes(model, uses_belt ? belt_rates_mhz : other_rates_mhz);
}

DEFAULT void sensors_restart(const slw_tracker_config_t *config) {
    (void)config;
    belt_restart();
}

DEFAULT void sensors_work(slw_tracker_t *tracker, bool is_sampling) {
    for (int32_t sample; is_sampling && belt_take(&sample);) {
        (void)(sample != BELT_NO_READING ? slw_tracker_push(tracker, SLW_SIGNAL_RESP, &sample, 1)
                                         : slw_tracker_skip(tracker, SLW_SIGNAL_RESP, 1));
    }
}

DEFAULT void sensors_report(slw_device_t *device) {
    device->lost_samples = belt_lost_samples();
}
