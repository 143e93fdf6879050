// The part of the example that is the same on every platform.
#ifndef BAND_H
#define BAND_H

#include "sleepwarp_test.h"

#ifdef __cplusplus
extern "C" {
#endif

// Runs the self-test, then records a night and prints it. With no storage (NULL) there are live
// stages only. False if anything failed.
bool band_run(const slw_storage_t *storage, slw_print_fn print);

#ifdef __cplusplus
}
#endif

#endif
