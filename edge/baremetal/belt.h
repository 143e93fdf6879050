// A breathing belt on an ADC. The timer's interrupt fills a ring, and the main loop empties
// it.
#ifndef BELT_H
#define BELT_H

#include <stdbool.h>
#include <stdint.h>

// The mean of four readings in a tenth of a second cancels 50 and 60 Hz.
enum { BELT_TICK_HZ = 40, BELT_RATE_HZ = 10, BELT_NO_READING = -1 };

// From the interrupt: a reading of up to 12 bits, and the ticks since the last call.
void belt_tick(int32_t reading, uint32_t ticks);

// Forgets the samples so far.
void belt_restart(void);

// Hands out one sample for each tenth of a second, BELT_NO_READING if it was lost.
bool belt_take(int32_t *sample);
uint32_t belt_lost_samples(void);

#endif
