#include "sleepwarp/kernels.h"

#include "sweep.h"

const slw_kernel_t *slw_kernel_at(uint32_t rank) {
#if defined(SLW_KERNELS_X86)
    return __builtin_cpu_supports("avx2") && rank == 0 ? &slw_kernel_avx2 : NULL;
#elif defined(SLW_KERNELS_NEON)
    return rank == 0 ? &slw_kernel_neon : NULL;
#else
    (void)rank;
    return NULL;
#endif
}

const char *slw_kernel_name(const slw_kernel_t *kernel) {
    return kernel != NULL ? kernel->name : "scalar";
}
