// Runs nights through the core, from a file of jobs to a file of outputs, on any processor.
//
// In, as little-endian 32-bit words: the number of jobs. Each is the blob's size, and its bytes; a
// rate for every signal; then pieces. A piece is a signal, and then a count and so many samples, or
// a negative count of lost ones. A signal of -1 ends them.
// Out: records, each a u8 kind, a u8 size and the serialised record.
#include "runner.h"

enum { ROW, RESULT, LIVE_RESULT, SATURATIONS, REST, REST_RESULT, VERDICT, JOB_DONE };
enum { MOST_EPOCHS = 4096, STEP_BUDGET = 2000, SAMPLES_AT_ONCE = 256, END = -1 };

static slw_model_t model;
static slw_row_t rows[MOST_EPOCHS];
static uint32_t epochs;
static uint8_t record[2 + SLW_ROW_MAX_BYTES];
static uint8_t *const body = record + 2;

// Blob and arena start at odd addresses, as their headers allow.
static uint8_t blob_space[1 + (1 << 16)] __attribute__((aligned(8)));
static uint8_t arena_space[1 + (1 << 19)] __attribute__((aligned(8)));
enum { BLOB_BYTES = sizeof blob_space - 1, ARENA_BYTES = sizeof arena_space - 1 };

static void expect(bool holds, const char *otherwise) {
    if (!holds) {
        system_stop(otherwise);
    }
}

static uint8_t read_byte(void) {
    static uint8_t buffer[1 << 16];
    static size_t at, size;
    if (at == size) {
        at = 0;
        size = system_read(buffer, sizeof buffer);
        expect(size > 0, "the input is cut short");
    }
    return buffer[at++];
}

static int32_t read_word(void) {
    uint32_t word = 0;
    for (uint32_t shift = 0; shift < 32; shift += 8) {
        word |= (uint32_t)read_byte() << shift;
    }
    return (int32_t)word;
}

static void write_record(uint8_t kind, size_t size) {
    record[0] = kind;
    record[1] = (uint8_t)size;
    system_write(record, 2 + size);
}

static void put_word(uint8_t *out, uint32_t word) {
    for (uint32_t i = 0; i < 4; i++) {
        out[i] = (uint8_t)(word >> 8 * i);
    }
}

static void write_saturations(uint32_t count) {
    put_word(body, count);
    write_record(SATURATIONS, 4);
}

// No result may depend on what an arena held.
static uint8_t *dirty_arena(size_t needed) {
    expect(needed <= ARENA_BYTES, "the arena is too small");
    for (size_t i = 0; i < needed; i++) {
        arena_space[1 + i] = (uint8_t)(0xA5 + 7 * i);
    }
    return arena_space + 1;
}

static void load_model(void) {
    const size_t size = (size_t)read_word();
    expect(size <= BLOB_BYTES, "the model is too large");
    for (size_t i = 0; i < size; i++) {
        blob_space[1 + i] = read_byte();
    }
    expect(slw_model_load(&model, blob_space + 1, size) == SLW_OK, "the model does not load");
}

static void catch_up(slw_night_t *night) {
    slw_progress_t progress;
    do {
        expect(epochs < MOST_EPOCHS, "there are too many rows");
        progress = slw_night_step(night, STEP_BUDGET);
        if (slw_night_take_row(night, &rows[epochs])) {
            write_record(ROW, slw_row_encode(&model, &rows[epochs++], body));
        }
    } while (progress == SLW_BUSY || progress == SLW_READY);
}

// Without samples, so many are lost.
static void offer(slw_night_t *night, slw_signal_t signal, const int32_t *samples, size_t count) {
    for (size_t done = 0; done < count; catch_up(night)) {
        const size_t taken = samples != NULL
                                 ? slw_night_push(night, signal, samples + done, count - done)
                                 : slw_night_skip(night, signal, count - done);
        expect(taken > 0, "the core takes no more samples, though it has no work left");
        done += taken;
    }
}

static void read_piece(slw_night_t *night, slw_signal_t signal) {
    int32_t samples[SAMPLES_AT_ONCE];
    int32_t left = read_word();
    if (left < 0) {
        offer(night, signal, NULL, (size_t)-left);
    }
    while (left > 0) {
        size_t count = 0;
        for (; count < SAMPLES_AT_ONCE && left > 0; left--) {
            samples[count++] = read_word();
        }
        offer(night, signal, samples, count);
    }
}

static void extract(const slw_kernel_t *kernel) {
    static slw_night_config_t config;
    slw_night_t *night = NULL;
    config.kernel = kernel;
    config.keeps_evidence = true;
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        config.rate_mhz[i] = (uint32_t)read_word();
    }
    const size_t bytes = slw_night_bytes(&model, &config);
    expect(slw_night_open(&model, &config, dirty_arena(bytes), bytes, &night) == SLW_OK,
           "the night does not open");
    for (int32_t signal; (signal = read_word()) != END;) {
        read_piece(night, (slw_signal_t)signal);
    }
    slw_night_finish(night);
    catch_up(night);
    write_saturations(slw_night_saturations(night, SLW_SATURATED_INPUT));
    write_saturations(slw_night_saturations(night, SLW_SATURATED_ARITHMETIC));
    write_saturations(slw_night_saturations(night, SLW_SATURATED_TEMPLATE));
}

// Returns the count of saturations.
static uint32_t score(const slw_row_t *night, uint32_t count, uint8_t kind) {
    const size_t bytes = slw_scorer_bytes(&model);
    slw_scorer_t *scorer = NULL;
    slw_result_t result;
    expect(slw_scorer_open(&model, count, dirty_arena(bytes), bytes, &scorer) == SLW_OK,
           "the scorer does not open");
    for (slw_progress_t next; (next = slw_scorer_next(scorer, &result)) != SLW_DONE;) {
        if (next == SLW_READY) {
            write_record(kind, slw_result_encode(&model, &result, body));
        } else {
            const uint32_t wanted = slw_scorer_wanted(scorer);
            expect(wanted < count && slw_scorer_feed(scorer, &night[wanted]) == SLW_OK,
                   "the scorer wants a row that the night does not have");
        }
    }
    return slw_scorer_saturations(scorer);
}

static void score_live(void) {
    const size_t bytes = slw_live_bytes(&model);
    slw_live_t *live = NULL;
    slw_live_result_t result;
    expect(slw_live_open(&model, NULL, 0, dirty_arena(bytes), bytes, &live) == SLW_OK,
           "live scoring does not open");
    for (uint32_t epoch = 0; epoch <= epochs; epoch++) {
        expect(slw_live_feed(live, epoch < epochs ? &rows[epoch] : NULL) == SLW_OK,
               "live scoring refuses a row");
        while (slw_live_take(live, &result)) {
            write_record(LIVE_RESULT, slw_live_result_encode(&model, &result, body));
        }
    }
}

// As a device that is worn all day: it keeps rows only while a rest period may be under way, and
// scores them when one is over. This numbers the rows anew, so it comes last.
static void find_nights(void) {
    slw_rest_t rest;
    uint32_t kept_from = 0;
    slw_rest_open(&rest, 0);
    for (uint32_t epoch = 0; epoch <= epochs; epoch++) {
        slw_rest_period_t period;
        period.first = period.end = 0;
        rows[epoch].epoch = epoch - kept_from;
        if (epoch < epochs ? slw_rest_feed(&rest, &model, &rows[epoch], &period)
                           : slw_rest_finish(&rest, &period)) {
            (void)score(&rows[kept_from], period.end - period.first, REST_RESULT);
        }
        const slw_rest_state_t state = slw_rest_state(&rest);
        kept_from = state == SLW_REST_UP || state == SLW_REST_NOT_WORN ? epoch + 1 : kept_from;
        body[0] = (uint8_t)state;
        put_word(body + 1, slw_rest_since(&rest));
        put_word(body + 5, slw_rest_up_pulse(&rest));
        put_word(body + 9, period.first);
        put_word(body + 13, period.end);
        write_record(REST, 17);
    }
}

static void assess(void) {
    const size_t bytes = slw_assessor_bytes(&model);
    slw_assessor_t *assessor = NULL;
    slw_verdict_t verdict;
    expect(slw_assessor_open(&model, dirty_arena(bytes), bytes, &assessor) == SLW_OK,
           "the assessor does not open");
    for (uint32_t epoch = 0; epoch < epochs; epoch++) {
        slw_assessor_feed(assessor, &rows[epoch]);
    }
    slw_assessor_verdict(assessor, &verdict);
    write_record(VERDICT, slw_verdict_encode(&verdict, body));
}

void run_jobs(const slw_kernel_t *kernel) {
    for (int32_t left = read_word(); left > 0; left--) {
        epochs = 0;
        load_model();
        extract(kernel);
        write_saturations(score(rows, epochs, RESULT));
        if (slw_live_bytes(&model) > 0) {
            score_live();
        }
        if (slw_rest_can_feed(&model)) {
            find_nights();
        }
        assess();
        write_record(JOB_DONE, 0);
    }
}
