#include "belt.h"

enum { TICKS_A_SAMPLE = BELT_TICK_HZ / BELT_RATE_HZ, RING_SAMPLES = 64 };

static volatile int16_t ring[RING_SAMPLES];
static volatile uint32_t made;
static uint32_t taken;
static uint32_t lost;

// Of the sample being made.
static uint16_t sum;
static uint8_t readings;
static uint8_t ticks_so_far;

// The sum that four readings would have had, from two or more. A Cortex-M0 cannot divide.
static uint32_t whole_sum(void) {
    const uint32_t four_thirds_q15 = 43691;
    return readings == 2 ? 2U * sum : readings == 3 ? sum * four_thirds_q15 >> 15 : sum;
}

static void end_tick(void) {
    if (++ticks_so_far == TICKS_A_SAMPLE) {
        const bool is_enough = 2 * readings >= TICKS_A_SAMPLE;
        ring[made % RING_SAMPLES] = is_enough ? (int16_t)whole_sum() : (int16_t)BELT_NO_READING;
        made++;
        sum = 0;
        readings = 0;
        ticks_so_far = 0;
    }
}

void belt_tick(int32_t reading, uint32_t ticks) {
    if (reading != BELT_NO_READING) {
        sum = (uint16_t)(sum + reading);
        readings++;
    }
    for (; ticks > 0; ticks--) {
        end_tick();
    }
}

void belt_restart(void) {
    taken = made;
    lost = 0;
}

bool belt_take(int32_t *sample) {
    if (taken == made) {
        return false;
    }
    *sample = ring[taken % RING_SAMPLES];
    if (made - taken > RING_SAMPLES) { // after the read, since it may be overwritten just then
        *sample = BELT_NO_READING;
    }
    taken++;
    lost += *sample == BELT_NO_READING ? 1U : 0U;
    return true;
}

uint32_t belt_lost_samples(void) {
    return lost;
}
