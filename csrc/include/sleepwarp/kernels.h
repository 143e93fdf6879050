// Vector kernels for hosts, built from csrc/kernels. Firmware needs none of this.
#ifndef SLEEPWARP_KERNELS_H
#define SLEEPWARP_KERNELS_H

#include "sleepwarp/warp.h"

#ifdef __cplusplus
extern "C" {
#endif

// The kernels that this processor can run, fastest first; NULL after the last.
const slw_kernel_t *slw_kernel_at(uint32_t rank);
const char *slw_kernel_name(const slw_kernel_t *kernel);

#ifdef __cplusplus
}
#endif

#endif
