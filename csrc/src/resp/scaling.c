#include "resp/scaling.h"

#include "base/fixed.h"

enum {
    SLOTS = SLW_SCALING_WINDOW + 1,
    AVERAGED = 2 * SLW_SCALING_SMOOTHING + 1,
    WORK_SCALING_PAIR = 600
};

typedef struct {
    uint32_t sum_q12; // of its distances so far
    uint16_t pairs;
    uint16_t breaths;
    uint16_t troughs[SLW_CYCLES_AN_EPOCH + 1];
} slot_t;

struct slw_scaling {
    uint32_t decimation;
    uint32_t length;
    uint32_t added;
    uint32_t age;        // of the epoch that the newest is being compared with
    uint32_t stretched;  // the length being tried; 0 between pairs
    uint32_t lengths[2]; // of the shorter and the longer stretch
    uint32_t least_q16;  // mean square
    int16_t *z_q8[2];
    int8_t *series;
    slot_t slots[SLOTS];
    int32_t means_q12[AVERAGED]; // plus one
};

size_t slw_scaling_bytes(uint32_t decimation) {
    const size_t length = slw_udiv(SLW_EPOCH_SAMPLES, decimation);
    return slw_aligned(sizeof(slw_scaling_t)) + slw_aligned(SLOTS * length) +
           2 * slw_aligned(sizeof(int16_t) * length);
}

slw_scaling_t *slw_scaling_open(uint32_t decimation, slw_arena_t *arena) {
    slw_scaling_t *scaling = slw_arena_take(arena, sizeof(slw_scaling_t));
    scaling->decimation = decimation;
    scaling->length = slw_udiv(SLW_EPOCH_SAMPLES, decimation);
    scaling->series = slw_arena_take(arena, (size_t)SLOTS * scaling->length);
    scaling->z_q8[0] = slw_arena_take(arena, sizeof(int16_t) * scaling->length);
    scaling->z_q8[1] = slw_arena_take(arena, sizeof(int16_t) * scaling->length);
    return scaling;
}

static size_t scaling_place(const slw_scaling_t *scaling, uint32_t age) {
    return slw_umod(scaling->added + SLOTS - 1 - age, SLOTS);
}

// Stretches become z-scores, so each epoch may fill int8 by itself.
static void store_series(const slw_scaling_t *scaling, const slw_cycles_t *frame, int8_t *out) {
    int32_t lowest = INT32_MAX;
    int32_t highest = INT32_MIN;
    for (uint32_t i = 0; i < SLW_EPOCH_SAMPLES; i += scaling->decimation) {
        const int32_t value = slw_frame_sample(frame->blocks + 1, i);
        lowest = value < lowest ? value : lowest;
        highest = slw_max(value, highest);
    }
    const uint32_t shift = slw_excess_bits((uint32_t)(highest - lowest), 12);
    const uint32_t gain_q20 = slw_udiv(255U << 20, ((uint32_t)(highest - lowest) >> shift) + 1);
    for (uint32_t i = 0; i < SLW_EPOCH_SAMPLES; i += scaling->decimation) {
        const uint32_t height =
            (uint32_t)(slw_frame_sample(frame->blocks + 1, i) - lowest) >> shift;
        *out++ = (int8_t)((int32_t)((height * gain_q20 + (1U << 19)) >> 20) - 128);
    }
}

void slw_scaling_add(slw_scaling_t *scaling, const slw_cycles_t *frame) {
    scaling->added++;
    scaling->age = 1;
    slot_t *slot = &scaling->slots[scaling_place(scaling, 0)];
    slot->sum_q12 = 0;
    slot->pairs = 0;
    slot->breaths = 0;
    for (uint32_t i = 0; frame != NULL && i < frame->count; i++) {
        const slw_cycle_t *cycle = &frame->cycles[i];
        if (slw_is_in_epoch(cycle->start) && slw_is_in_epoch(cycle->end) &&
            slot->breaths < SLW_CYCLES_AN_EPOCH) {
            slot->troughs[slot->breaths++] =
                (uint16_t)slw_udiv((uint32_t)cycle->start - SLW_BLOCK_SAMPLES, scaling->decimation);
            slot->troughs[slot->breaths] =
                (uint16_t)slw_udiv((uint32_t)cycle->end - SLW_BLOCK_SAMPLES, scaling->decimation);
        }
    }
    if (slot->breaths > 0) {
        store_series(scaling, frame, scaling->series + scaling_place(scaling, 0) * scaling->length);
    }
}

// The z-scores of so many breaths from the middle of an epoch. Returns how many samples they have.
static uint32_t standardise(const slw_scaling_t *scaling, uint32_t age, uint32_t breaths,
                            int16_t *z_q8) {
    const slot_t *slot = &scaling->slots[scaling_place(scaling, age)];
    const uint16_t *troughs = &slot->troughs[(slot->breaths - breaths) / 2];
    const int8_t *values =
        scaling->series + scaling_place(scaling, age) * scaling->length + *troughs;
    const int32_t count = troughs[breaths] - troughs[0] + 1;
    int32_t sum = 0;
    int32_t squares = 0;
    for (int32_t i = 0; i < count; i++) {
        sum += values[i];
        squares += values[i] * values[i];
    }
    const uint32_t root = slw_sqrt((uint32_t)(count * squares - sum * sum));
    const int32_t gain = root > 0 ? (int32_t)slw_udiv(1U << 25, root) : 0; // z is under 2^5
    for (int32_t i = 0; i < count; i++) {
        z_q8[i] = (int16_t)(((values[i] * count - sum) * gain + (1 << 16)) >> 17);
    }
    return (uint32_t)count;
}

static void start_pair(slw_scaling_t *scaling, uint32_t breaths) {
    const uint32_t newest = standardise(scaling, 0, breaths, scaling->z_q8[0]);
    const uint32_t other = standardise(scaling, scaling->age, breaths, scaling->z_q8[1]);
    if (newest > other) {
        int16_t *longer = scaling->z_q8[0];
        scaling->z_q8[0] = scaling->z_q8[1];
        scaling->z_q8[1] = longer;
    }
    scaling->lengths[0] = slw_umin(newest, other);
    scaling->lengths[1] = slw_umax(newest, other);
    scaling->stretched = scaling->lengths[1]; // the likeliest fit first, so that others end early
    scaling->least_q16 = 1U << 20;
}

// Place x of the stretched series, from 1, holds the shorter one's ceil(x * length / stretched).
static uint32_t try_length(slw_scaling_t *scaling) {
    const uint32_t stretched = scaling->stretched;
    const uint32_t length = scaling->lengths[0];
    const uint32_t limit = scaling->least_q16 * stretched;
    const int16_t *shorter = scaling->z_q8[0];
    const int16_t *longer = scaling->z_q8[1];
    uint32_t sum_q16 = 0;
    uint32_t x = 0;
    for (uint32_t phase = 0; x < stretched && sum_q16 < limit; x++) {
        phase += length;
        if (phase > stretched) {
            phase -= stretched;
            shorter++;
        }
        const int32_t difference = *shorter - longer[x];
        sum_q16 += (uint32_t)(difference * difference);
    }
    if (sum_q16 < limit) {
        scaling->least_q16 = slw_udiv(sum_q16, stretched);
    }
    return x + 4;
}

static void end_pair(slw_scaling_t *scaling) {
    const uint32_t distance_q12 = slw_sqrt((uint64_t)scaling->least_q16 << 8);
    for (uint32_t i = 0; i < 2; i++) {
        slot_t *slot = &scaling->slots[scaling_place(scaling, i * scaling->age)];
        slot->sum_q12 += distance_q12;
        slot->pairs++;
    }
    scaling->stretched = 0;
    scaling->age++;
}

// The oldest epoch has now met all its neighbours.
static void write_scaling_average(slw_scaling_t *scaling, slw_rows_t *rows) {
    const slot_t *oldest = &scaling->slots[scaling_place(scaling, SLW_SCALING_WINDOW)];
    slw_summary_t summary;
    slw_recent_add(scaling->means_q12, AVERAGED,
                   oldest->pairs > 0 ? slw_div_round(oldest->sum_q12, oldest->pairs) + 1 : 0);
    if (slw_recent_summarise(scaling->means_q12, AVERAGED, &summary) > 0) {
        slw_rows_set(rows, scaling->added - 1 - SLW_SCALING_LAG, SLW_FEATURE_RESP_SCALING,
                     summary.mean - 1);
    }
}

uint32_t slw_scaling_work(slw_scaling_t *scaling, slw_rows_t *rows, uint32_t budget) {
    if (scaling->stretched != 0) {
        uint32_t work = 0;
        do {
            work += try_length(scaling);
            if (scaling->stretched-- == scaling->lengths[0]) {
                end_pair(scaling);
            }
        } while (scaling->stretched != 0 && work < budget);
        return work;
    }
    for (; scaling->age <= SLW_SCALING_WINDOW; scaling->age++) {
        const uint32_t breaths =
            slw_umin(scaling->slots[scaling_place(scaling, 0)].breaths,
                     scaling->slots[scaling_place(scaling, scaling->age)].breaths);
        if (breaths > 0) {
            start_pair(scaling, breaths);
            return WORK_SCALING_PAIR;
        }
    }
    write_scaling_average(scaling, rows);
    return 0;
}
