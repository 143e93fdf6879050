#include "frontend/front_end.h"

#include "base/arena.h"
#include "base/fixed.h"

void slw_plan_keep(slw_plan_t *plan, size_t bytes) {
    plan->bytes += slw_aligned(bytes);
}

void slw_plan_borrow(slw_plan_t *plan, size_t bytes) {
    if (bytes > plan->scratch_bytes) {
        plan->scratch_bytes = slw_aligned(bytes);
    }
}

void slw_plan_wait(slw_plan_t *plan, uint32_t epochs) {
    plan->lag = slw_umax(plan->lag, epochs);
}
