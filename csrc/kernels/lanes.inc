// The pruned warp of warp/pair.c, one candidate a lane. A kernel includes this once for each kind
// of lane, after defining:
//   NAME(x)                 x with a suffix for the kind
//   TARGET                  a function attribute
//   VECTOR, LANE            the vector and its unsigned lane
//   DEAD                    the cost of an unreachable cell
//   SCALE_BITS              0, or for coarse lanes how far samples are shifted up
//   SPLAT(x)                x in every lane
//   MIN(a, b)               unsigned minimum
//   ADD_SQUARE(cost, a, b)  cost + (a - b)^2
//   ANY_LIVE(cost, limit)   whether any lane is within its limit

#define LANES (sizeof(VECTOR) / sizeof(LANE))
#define INLINE static inline __attribute__((always_inline)) TARGET

// Along a row each cell waits for the last. Taking several rows together hides that wait.
#define STRIP 6

typedef LANE __attribute__((may_alias)) NAME(lane_t);

// Advances one column through the strip's rows. Rows from..to - 1 are in the Sakoe-Chiba band.
INLINE VECTOR NAME(column)(uint32_t rows, const VECTOR *samples, VECTOR *left, VECTOR other,
                           VECTOR diagonal, VECTOR up, uint32_t from, uint32_t to) {
#pragma GCC unroll 6
    for (uint32_t r = 0; r < rows; r++) {
        const VECTOR best = MIN(MIN(diagonal, left[r]), up);
        diagonal = left[r];
        up = r >= from && r < to ? ADD_SQUARE(best, samples[r], other) : SPLAT(DEAD);
        left[r] = up;
    }
    return up;
}

// Turns costs from row top - 1 into row top + rows - 1. Columns *first to *end - 1 hold its live
// cells, and every column after them is dead in all lanes.
INLINE void NAME(strip)(const slw_batch_t *batch, uint32_t rows, uint32_t top, VECTOR limit,
                        uint32_t *first, uint32_t *end) {
    const uint32_t band = batch->band;
    const VECTOR *others = batch->scratch;
    VECTOR *costs = (VECTOR *)batch->scratch + batch->length;
    VECTOR samples[STRIP];
    VECTOR left[STRIP];
    for (uint32_t r = 0; r < rows; r++) {
        samples[r] = SPLAT((batch->query[top + r] + 128) << SCALE_BITS);
        left[r] = SPLAT(DEAD);
    }
    uint32_t start = *first;
    VECTOR diagonal = top == 0 ? SPLAT(0) : SPLAT(DEAD);
    if (start + band < top) {
        diagonal = costs[start++];
    }
    const uint32_t band_end = slw_umin(top + rows + band, batch->length);
    const uint32_t inner_end = slw_umin(*end, top + band + 1);

    uint32_t j = start;
    while (j < band_end) {
        if (j + band + 1 >= top + rows) {
            for (; j < inner_end; j++) {
                const VECTOR up = costs[j];
                costs[j] = NAME(column)(rows, samples, left, others[j], diagonal, up, 0, rows);
                diagonal = up;
            }
            if (j == band_end) {
                break;
            }
        }
        if (j > *end) {
            VECTOR least = left[0];
            for (uint32_t r = 1; r < rows; r++) {
                least = MIN(least, left[r]);
            }
            if (!ANY_LIVE(least, limit)) {
                break;
            }
        }
        const VECTOR up = costs[j];
        const uint32_t from = j > top + band ? j - top - band : 0;
        costs[j] =
            NAME(column)(rows, samples, left, others[j], diagonal, up, from, j + band + 1 - top);
        diagonal = up;
        j++;
    }
    while (start < j && !ANY_LIVE(costs[start], limit)) {
        start++;
    }
    while (start < j && !ANY_LIVE(costs[j - 1], limit)) {
        j--;
    }
    *first = start;
    *end = j;
}

static TARGET void NAME(warp)(slw_batch_t *batch) {
    const uint32_t length = batch->length;
    NAME(lane_t) *others = batch->scratch;
    VECTOR *costs = (VECTOR *)batch->scratch + length;
    VECTOR limit = SPLAT(0);
    for (uint32_t lane = 0; lane < LANES; lane++) {
        const int8_t *candidate = batch->candidates[lane];
        for (uint32_t j = 0; j < length; j++) {
            others[j * LANES + lane] = (LANE)((candidate[j] + 128) << SCALE_BITS);
        }
        ((NAME(lane_t) *)&limit)[lane] = (LANE)batch->limits[lane];
    }
    for (uint32_t j = 0; j < length; j++) {
        costs[j] = SPLAT(DEAD);
    }

    uint32_t first = 0;
    uint32_t end = 0;
    uint32_t top = 0;
    do {
        if (top + STRIP <= length) {
            NAME(strip)(batch, STRIP, top, limit, &first, &end);
            top += STRIP;
        } else {
            NAME(strip)(batch, 1, top++, limit, &first, &end);
        }
    } while (top < length && first < end);

    const NAME(lane_t) *last = (const NAME(lane_t) *)&costs[length - 1];
    for (uint32_t lane = 0; lane < LANES; lane++) {
        batch->costs[lane] = first < end ? last[lane] : DEAD;
    }
}

static const slw_pass_t NAME(pass) = {LANES, DEAD - 1, SCALE_BITS > 0 ? SLW_COARSE_SHIFT : 0,
                                      NAME(warp)};

#undef NAME
#undef SCALE_BITS
#undef ADD_SQUARE

// With SAME_LANES_NEXT, the next kind differs in those three alone.
#ifndef SAME_LANES_NEXT
#undef VECTOR
#undef LANE
#undef DEAD
#undef SPLAT
#undef MIN
#undef ANY_LIVE
#endif
#undef SAME_LANES_NEXT
