#include "base/entropy.h"

#include "base/fixed.h"
#include "base/statistics.h"

void slw_entropy_start(slw_entropy_t *entropy, const int32_t *values, uint32_t count) {
    slw_spread_t spread;
    slw_measure_spread(values, NULL, count, &spread);
    entropy->values = values;
    entropy->runs = count - 2;
    entropy->done = 0;
    entropy->tolerance = slw_udiv(spread.sd, 5);
    entropy->matches_of_two = 0;
    entropy->matches_of_three = 0;
}

// One unsigned comparison tests both sides.
static inline bool is_near(int32_t a, int32_t b, uint32_t tolerance) {
    return (uint32_t)(a - b) + tolerance <= 2 * tolerance;
}

uint32_t slw_entropy_work(slw_entropy_t *entropy, uint32_t budget) {
    const uint32_t tolerance = entropy->tolerance;
    uint32_t work = 0;
    while (entropy->done < entropy->runs && (work == 0 || work < budget)) {
        const int32_t *run = entropy->values + entropy->done++;
        uint32_t twos = 0;
        uint32_t threes = 0;
        for (const int32_t *other = entropy->values; other < run; other++) {
            if (is_near(run[0], other[0], tolerance) && is_near(run[1], other[1], tolerance)) {
                twos++;
                threes += is_near(run[2], other[2], tolerance) ? 1U : 0U;
            }
        }
        entropy->matches_of_two += twos;
        entropy->matches_of_three += threes;
        work += entropy->done;
    }
    return work;
}
