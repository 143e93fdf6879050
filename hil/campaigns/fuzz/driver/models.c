// Whatever loads must run in the memory that it asked for: blobs, rows and baselines.
#include "base/crc32.h"
#include "base/fixed.h"
#include "fuzz.h"

enum { BLOB_HEADER_BYTES = 12, CRC_BYTES = 4, MOST_ROWS = 400, NIGHT_SAMPLES = 40000 };

static void patch(blob_t input, uint8_t *bytes, size_t size) {
    part_t part;
    for (size_t at = 0; next_part(input, &at, &part);) {
        for (size_t i = 2; part.tag == TAG_PATCH && i < part.size && size > 0; i++) {
            bytes[(field(part, 0, 2) + i - 2) % size] = part.bytes[i];
        }
    }
}

static blob_t assemble_blob(blob_t input) {
    static uint8_t bytes[BLOB_HEADER_BYTES + MOST_INPUT_BYTES + CRC_BYTES];
    size_t size = BLOB_HEADER_BYTES;
    part_t part;
    for (size_t at = 0; next_part(input, &at, &part);) {
        if (part.tag < TAG_MODEL) {
            memcpy(bytes + size, part.bytes - PART_HEADER_BYTES, PART_HEADER_BYTES + part.size);
            size += PART_HEADER_BYTES + part.size;
        }
    }
    memcpy(bytes, "SLWM", 4);
    (void)slw_put_u32(slw_put_u32(bytes + 4, SLW_BLOB_VERSION), (uint32_t)size + CRC_BYTES);
    patch(input, bytes, size);
    const uint32_t declared = slw_get_u32(bytes + 8);
    size =
        declared >= BLOB_HEADER_BYTES + CRC_BYTES && declared < size ? declared - CRC_BYTES : size;
    (void)slw_put_u32(bytes + size, slw_crc32(bytes, size));
    return (blob_t){exact_copy(bytes, size + CRC_BYTES), size + CRC_BYTES};
}

// The plan: u8 tens of seconds; a u8 for each signal, of its condition and rate. 0 is absent,
// and 128 or more gives timed readings where the signal can have them. Then u8 epochs to score.
static void run_planned_night(const slw_model_t *model, part_t plan) {
    static const uint32_t rates_mhz[SLW_MAX_SIGNALS][4] = {
        {1000, 10000, 12800, 99999},   {1000000, 1000000, 1000000, 1000000},
        {1000, 1000, 1999, 25000},     {1000, 1000, 1999, 25000},
        {1000, 1000, 1999, 25000},     {100000, 100000, 128000, SLW_MAX_RATE_MHZ},
        {10000, 10000, 30000, 100001}, {25000, 24000, 64000, 499999}};
    run_t run = {.chunked = false};
    uint32_t scored = 0;
    uint32_t seconds = 10 * (field(plan, 0, 1) % 64);
    for (uint32_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        const uint32_t choice = field(plan, 1 + signal, 1);
        run.rates_mhz[signal] = choice != 0 ? rates_mhz[signal][choice / CONDITIONS % 4] : 0;
        if (choice != 0 && signal != SLW_SIGNAL_BEATS) {
            seconds = slw_umin(seconds, NIGHT_SAMPLES * 1000 / run.rates_mhz[signal]);
        }
    }
    for (uint32_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        const uint32_t choice = field(plan, 1 + signal, 1);
        if (choice >= 128 && signal >= SLW_SIGNAL_HEART_RATE && signal <= SLW_SIGNAL_ACTIVITY) {
            add_readings(&run, (slw_signal_t)signal, 1000U << (choice / CONDITIONS % 8), seconds,
                         (condition_t)(choice % CONDITIONS));
        } else if (run.rates_mhz[signal] != 0) {
            add_input(&run, (slw_signal_t)signal, run.rates_mhz[signal], seconds,
                      (condition_t)(field(plan, 1 + signal, 1) % CONDITIONS));
        }
    }
    (void)run_night(model, &run, &scored);
    free_inputs(&run);
}

// The rows repeat for as long as the night is, and are renumbered.
static void score(const slw_model_t *model, slw_row_t *rows, uint32_t count, uint32_t epochs) {
    const size_t bytes = slw_scorer_bytes(model);
    uint8_t *arena = allocate(bytes);
    uint8_t encoded[SLW_RESULT_MAX_BYTES];
    slw_scorer_t *scorer = NULL;
    slw_result_t result;
    CHECK(slw_scorer_open(model, epochs, arena, bytes, &scorer) == SLW_OK);
    for (uint32_t epoch = 0; epoch < epochs; epoch++) {
        while (slw_scorer_next(scorer, &result) == SLW_NEED_INPUT) {
            slw_row_t *row = &rows[slw_scorer_wanted(scorer) % count];
            row->epoch = slw_scorer_wanted(scorer);
            CHECK(row->epoch < epochs && slw_scorer_feed(scorer, row) == SLW_OK);
        }
        uint32_t sum = 0;
        for (uint32_t i = 0; i < slw_model_class_count(model); i++) {
            sum += result.probability_q15[i];
        }
        CHECK(result.epoch == epoch && sum == (result.stage != SLW_STAGE_UNSCORED ? 32768 : 0));
        (void)slw_result_encode(model, &result, encoded);
    }
    CHECK(slw_scorer_next(scorer, &result) == SLW_DONE);
    free(arena);
}

// A verdict that is not OK has a reason, and comes back whole from its bytes.
static void assess(const slw_model_t *model, const slw_row_t *rows, uint32_t count,
                   uint32_t epochs) {
    const size_t bytes = slw_assessor_bytes(model);
    uint8_t *arena = allocate(bytes);
    uint8_t encoded[SLW_VERDICT_BYTES];
    slw_assessor_t *assessor = NULL;
    slw_verdict_t verdict;
    slw_verdict_t decoded;
    CHECK(slw_assessor_open(model, arena, bytes, &assessor) == SLW_OK);
    for (uint32_t epoch = 0; epoch < epochs; epoch++) {
        slw_assessor_feed(assessor, &rows[epoch % count]);
    }
    slw_assessor_verdict(assessor, &verdict);
    CHECK((verdict.grade == SLW_GRADE_OK) ==
          ((verdict.reasons & ~(1U << SLW_REASON_UNCHECKED)) == 0));
    CHECK(slw_verdict_decode(encoded, slw_verdict_encode(&verdict, encoded), &decoded) == SLW_OK);
    CHECK(decoded.grade == verdict.grade && decoded.reasons == verdict.reasons);
    free(arena);
}

// False if it does not open. The baseline that it leaves must open in turn.
static bool score_live(const slw_model_t *model, blob_t baseline, slw_row_t *rows, uint32_t count,
                       uint32_t epochs) {
    const size_t bytes = slw_live_bytes(model);
    uint8_t *arena = allocate(bytes);
    uint8_t encoded[SLW_LIVE_RESULT_MAX_BYTES];
    uint8_t next[SLW_BASELINE_MAX_BYTES];
    slw_live_t *live = NULL;
    slw_live_result_t result;
    uint32_t taken = 0;
    const bool opens =
        slw_live_open(model, baseline.bytes, baseline.size, arena, bytes, &live) == SLW_OK;
    for (uint32_t epoch = 0; opens && epoch <= epochs; epoch++) {
        rows[epoch % count].epoch = epoch;
        CHECK(slw_live_feed(live, epoch < epochs ? &rows[epoch % count] : NULL) == SLW_OK);
        while (slw_live_take(live, &result)) {
            CHECK(result.now.epoch == taken++);
            (void)slw_live_result_encode(model, &result, encoded);
        }
    }
    if (opens) {
        const size_t size = slw_live_baseline(live, next);
        CHECK(taken == epochs && slw_live_open(model, next, size, arena, bytes, &live) == SLW_OK);
    }
    free(arena);
    return opens;
}

static uint32_t make_up_rows(slw_row_t *rows) {
    enum { COUNT = 16 };
    memset(rows, 0, COUNT * sizeof *rows);
    for (uint32_t i = 0; i < COUNT * SLW_MAX_FEATURES; i++) {
        const int32_t value = (int32_t)random_below(65536) - 32768;
        rows[i % COUNT].values[i / COUNT] = (int16_t)(value >> random_below(8));
    }
    rows[3].quality[random_below(SLW_SIGNAL_ACTIVITY + 1)] = SLW_QUALITY_GAP;
    return COUNT;
}

// Seeded by the blob's checksum, so that the places differ from run to run.
static void check_damage_is_refused(blob_t blob) {
    slw_model_t model;
    seed_random(slw_get_u32(blob.bytes + blob.size - CRC_BYTES));
    const uint32_t at = random_below(random_below(2) == 0 ? 16 : (uint32_t)blob.size);
    const uint8_t bit = (uint8_t)(1U << random_below(8));
    uint8_t *cut = exact_copy(blob.bytes, at);
    CHECK(slw_model_load(&model, cut, at) == (at < 4 ? SLW_ERR_NOT_MODEL : SLW_ERR_TRUNCATED));
    free(cut);
    blob.bytes[at] ^= bit;
    CHECK(slw_model_load(&model, blob.bytes, blob.size) != SLW_OK);
    blob.bytes[at] ^= bit;
}

static slw_row_t rows[MOST_ROWS];

// A short night may leave every epoch unscored, so made-up rows follow it.
bool fuzz_blob(blob_t input) {
    const blob_t blob = assemble_blob(input);
    const part_t plan = find_part(input, TAG_PLAN);
    slw_model_t model;
    const bool loads = slw_model_load(&model, blob.bytes, blob.size) == SLW_OK;
    CHECK(loads == (slw_model_feature_count(&model) != 0));
    split_arenas();
    if (loads) {
        check_damage_is_refused(blob);
        run_planned_night(&model, plan);
    }
    if (slw_model_class_count(&model) != 0) {
        const uint32_t count = make_up_rows(rows);
        const uint32_t epochs = field(plan, 1 + SLW_MAX_SIGNALS, 1);
        score(&model, rows, count, epochs);
        (void)score_live(&model, (blob_t){NULL, 0}, rows, count, epochs / 4);
    }
    join_arenas();
    free(blob.bytes);
    return loads;
}

static void load_valid_model(blob_t input, slw_model_t *model) {
    const part_t part = find_part(input, TAG_MODEL);
    CHECK(slw_model_load(model, part.bytes, part.size) == SLW_OK);
}

// The plan: u8 epochs.
bool fuzz_rows(blob_t input) {
    slw_model_t model;
    uint8_t encoded[SLW_ROW_MAX_BYTES];
    uint32_t count = 0;
    part_t part;
    load_valid_model(input, &model);
    for (size_t at = 0; count < MOST_ROWS && next_part(input, &at, &part);) {
        uint8_t *bytes = exact_copy(part.bytes, part.size);
        if (slw_row_decode(&model, bytes, part.size, &rows[count]) == SLW_OK) {
            CHECK(slw_row_encode(&model, &rows[count++], encoded) == part.size);
            CHECK(memcmp(encoded, bytes, part.size) == 0);
        }
        free(bytes);
    }
    if (count > 0) {
        const uint32_t epochs = field(find_part(input, TAG_PLAN), 0, 1);
        split_arenas();
        score(&model, rows, count, epochs);
        assess(&model, rows, count, 4 * epochs);
        (void)score_live(&model, (blob_t){NULL, 0}, rows, count, epochs);
        join_arenas();
    }
    return count > 0;
}

bool fuzz_baseline(blob_t input) {
    const part_t part = find_part(input, TAG_BYTES);
    const blob_t baseline = {allocate(part.size + CRC_BYTES), part.size + CRC_BYTES};
    slw_model_t model;
    load_valid_model(input, &model);
    memcpy(baseline.bytes, part.bytes, part.size);
    (void)slw_put_u32(baseline.bytes + part.size, slw_crc32(part.bytes, part.size));
    split_arenas();
    const bool opens = score_live(&model, baseline, rows, make_up_rows(rows), 10);
    join_arenas();
    free(baseline.bytes);
    return opens;
}
