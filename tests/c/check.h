// What the C tests share. tests/core/test_c_programs.py builds and runs them.
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sleepwarp.h"

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
__attribute__((noreturn)) void fail(const char *file, int line, const char *condition);

// Seeded, and the same on every processor.
void random_seed(uint32_t seed);
uint32_t random_bits(void);
uint32_t random_below(uint32_t bound);

// Exactly this many bytes of rubbish, so that a sanitizer sees any step outside them.
uint8_t *allocate(size_t bytes);

typedef struct {
    uint8_t *bytes;
    size_t size;
} blob_t;

enum { LOST = INT32_MIN + 1 }; // stands for a lost sample

typedef struct {
    int32_t *samples;
    size_t count;
} input_t;

typedef struct {
    input_t inputs[SLW_MAX_SIGNALS];
    uint32_t rates_mhz[SLW_MAX_SIGNALS];
    const slw_kernel_t *kernel;
    bool chunked; // into random chunks and budgets, and the signals in a random order
} run_t;

typedef enum { TYPICAL, GAPS, LOUD, WEAK, JUMPS, SQUARE, NOISE, FLAT, CONDITIONS } condition_t;

// Gives a run a made-up signal. free_inputs frees them all.
void add_input(run_t *run, slw_signal_t signal, uint32_t rate_mhz, uint32_t seconds,
               condition_t condition);
void add_readings(run_t *run, slw_signal_t signal, uint32_t step_ms, uint32_t seconds,
                  condition_t condition);
void free_inputs(run_t *run);

// Runs a whole night, and returns a hash of every row, breath, beat, result and saturation count.
// A model that cannot open a night on these inputs gives 0.
uint32_t run_night(const slw_model_t *model, const run_t *run, uint32_t *scored_epochs);

void test_arithmetic(void);
void test_search(void);
void test_frames(void);
void test_nights(blob_t blob);

#endif
