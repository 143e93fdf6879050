#include "base/entropy.h"

#include "base/fixed.h"
#include "base/statistics.h"

enum { WORK_RUN = 4 };

void slw_entropy_start(slw_entropy_t *entropy, const int32_t *values, uint32_t count,
                       void *scratch) {
    slw_summary_t summary;
    slw_summarise(values, NULL, count, &summary);
    slw_entropy_start_packed(entropy, (const uint32_t *)values, count, UINT32_MAX,
                             slw_udiv(summary.sd, 5), scratch);
}

void slw_entropy_start_packed(slw_entropy_t *entropy, const uint32_t *values, uint32_t count,
                              uint32_t mask, uint32_t tolerance, void *scratch) {
    uint16_t *links = scratch;
    for (uint32_t chain = 0; chain < SLW_ENTROPY_CHAINS; chain++) {
        links[chain] = 0;
    }
    entropy->links = links;
    entropy->values = values;
    entropy->mask = mask;
    entropy->runs = count - 2;
    entropy->done = 0;
    entropy->tolerance = tolerance;
    entropy->matches_of_two = 0;
    entropy->matches_of_three = 0;
}

// Compares the newest run with those of a chain. Returns how many they are.
SLW_NOINLINE static uint32_t scan(slw_entropy_t *entropy, uint32_t at) {
    const uint32_t *run = entropy->values + entropy->done - 1;
    const uint32_t *values = entropy->values;
    const uint16_t *earlier = entropy->links + SLW_ENTROPY_CHAINS - 1;
    const uint32_t mask = entropy->mask;
    const uint32_t tolerance = entropy->tolerance;
    const uint32_t second = run[1] + tolerance;
    uint32_t met = 0;
    uint32_t twos = 0;
    uint32_t threes = 0;
    for (; at != 0; at = earlier[at], met++) {
        // One unsigned comparison tests both sides. A host is faster with no branch to mispredict.
        const uint32_t seconds = ((second - values[at]) & mask) <= 2 * tolerance;
        if (SLW_IS_HOST || seconds != 0) {
            const uint32_t firsts = ((run[0] + tolerance - values[at - 1]) & mask) <= 2 * tolerance;
            if (SLW_IS_HOST || firsts != 0) {
                twos += firsts & seconds;
                threes += firsts & seconds &
                          (((run[2] + tolerance - values[at + 1]) & mask) <= 2 * tolerance);
            }
        }
    }
    entropy->matches_of_two += twos;
    entropy->matches_of_three += threes;
    return met;
}

static uint32_t add_run(slw_entropy_t *entropy) {
    const uint32_t first = entropy->values[entropy->done++] + (1U << 30); // never negative
    const uint32_t own = slw_udiv(first & entropy->mask, entropy->tolerance + 1);
    uint32_t work = WORK_RUN;
    for (uint32_t chain = own - 1; chain != own + 2; chain++) {
        work += scan(entropy, entropy->links[chain % SLW_ENTROPY_CHAINS]);
    }
    entropy->links[SLW_ENTROPY_CHAINS - 1 + entropy->done] =
        entropy->links[own % SLW_ENTROPY_CHAINS];
    entropy->links[own % SLW_ENTROPY_CHAINS] = (uint16_t)entropy->done;
    return work;
}

uint32_t slw_entropy_work(slw_entropy_t *entropy, uint32_t budget) {
    uint32_t work = 0;
    while (entropy->done < entropy->runs && (work == 0 || work < budget)) {
        work += add_run(entropy);
    }
    return work;
}
