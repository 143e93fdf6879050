// The checks that follow one signal's evidence through a night. Zero each to start.
#ifndef SLW_VERDICT_CHECKS_H
#define SLW_VERDICT_CHECKS_H

#include "frontend/evidence.h"

typedef struct {
    uint32_t epochs;
    uint32_t breathing_epochs;
    uint32_t noise_epochs;   // in the stretches that were found to be noise
    uint32_t suspect_epochs; // in the stretch that may yet be
    int32_t suspicion;       // a CUSUM
} slw_breathing_check_t;

// drop is how far the epoch lies below the level that the breathing has held, in levels.
void slw_breathing_check_add(slw_breathing_check_t *check, uint32_t evidence, int32_t drop);

// The epochs of noise, or 0.
uint32_t slw_breathing_check_noise(const slw_breathing_check_t *check);

enum { SLW_PULSE_BLOCK = 20 };

typedef struct {
    uint32_t epochs;
    uint32_t beat_epochs;
    uint32_t extreme_epochs;
    uint32_t raised_epochs;
    uint32_t repeated_epochs; // in long runs of one value
    uint32_t run;
    uint32_t last_pulse_q2;
    // Rhythm is judged in blocks of pulses. These count the epochs of whole blocks.
    uint32_t judged_epochs;
    uint32_t steady_epochs;
    uint32_t calm_epochs;
    uint32_t irregular_epochs;
    int32_t last_median_q2;
    uint32_t block_epochs;
    uint32_t block_irregular;
    uint32_t filled;
    uint32_t skipped;
    int32_t block_q2[SLW_PULSE_BLOCK];
} slw_pulse_check_t;

// For an epoch with a pulse. One value for longer than longest_interval_s is a repeated reading.
void slw_pulse_check_add(slw_pulse_check_t *check, uint32_t evidence, uint32_t longest_interval_s);

// Each gives the epochs with that fault, or 0 if they are too few to matter.
uint32_t slw_pulse_check_steady(const slw_pulse_check_t *check);
uint32_t slw_pulse_check_irregular(const slw_pulse_check_t *check);
uint32_t slw_pulse_check_extreme(const slw_pulse_check_t *check);

typedef struct {
    uint32_t epochs;
    uint32_t sizes[SLW_COUNTS_LARGE + 1];
    uint32_t still_run;
    uint32_t shared;         // epochs that have only their share of a count over minutes
    uint32_t continued;      // epochs with a count right after another
    uint32_t resting_epochs; // in runs as long as a sleeper's
    uint32_t idle_epochs;    // in runs that few sleepers have
} slw_movement_check_t;

void slw_movement_check_add(slw_movement_check_t *check, uint32_t evidence);

// Likewise.
uint32_t slw_movement_check_not_worn(const slw_movement_check_t *check, bool has_pulse);
uint32_t slw_movement_check_knocked(const slw_movement_check_t *check);
uint32_t slw_movement_check_restless(const slw_movement_check_t *check);
uint32_t slw_movement_check_off_scale(const slw_movement_check_t *check);

#endif
