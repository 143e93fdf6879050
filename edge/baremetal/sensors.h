// What a wearable samples. belt_sensors.c is the default, and band/ replaces it.
#ifndef SENSORS_H
#define SENSORS_H

#include "sleepwarp/link.h"

// Sets the rate of each signal that the board has.
void sensors_rates(uint32_t *rates_mhz);

// A night keeps its signals only where so many bytes of the store are free.
uint32_t sensors_night_bytes(void);

// The RAM without which no night can start with this model.
size_t sensors_least_bytes(const slw_model_t *model);

// Forgets the samples so far, as a night or a watch has begun with this config.
void sensors_restart(const slw_tracker_config_t *config);

// Pushes the samples that have come, and skips those that were lost. Sensors may be off unless the
// tracker is sampling.
void sensors_work(slw_tracker_t *tracker, bool is_sampling);

// Sets lost_samples, and the fault if a sensor has one.
void sensors_report(slw_device_t *device);

#endif
