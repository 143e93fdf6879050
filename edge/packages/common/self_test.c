// The self-test. It is joined behind lines.c and player.c, and uses their static functions.

enum { TEST_BUDGET = 2000 };

typedef struct {
    slw_model_t model;
    slw_night_t *night;
    slw_live_t *live; // NULL if the model does not score live
    uint32_t rows, live_results;
    char *line, *end; // what went wrong first lies between them
} self_test_t;

static bool test_is_passing(const self_test_t *test) {
    return test->end == test->line;
}

static bool test_fail(self_test_t *test, const char *what, const char *why) {
    if (test_is_passing(test)) {
        test->end = line_text(line_text(line_text(test->end, "self-test FAILED: "), what), why);
    }
    return false;
}

static bool test_call(self_test_t *test, const char *call, slw_status_t status) {
    return status == SLW_OK || test_fail(test, call, slw_status_name(status));
}

// The expected records are all of one size.
static void test_compare(self_test_t *test, const char *what, uint32_t epoch, const uint8_t *bytes,
                         size_t size, const uint8_t *expected) {
    for (size_t i = 0; i < size && test_is_passing(test); i++) {
        if (epoch >= VECTOR_EPOCHS || bytes[i] != expected[epoch * size + i]) {
            test_fail(test, what, " differs from the host's in epoch ");
            test->end = line_text(line_number(test->end, epoch), ", at byte ");
            test->end = line_number(test->end, (uint32_t)i);
        }
    }
}

static void test_live(self_test_t *test, const slw_row_t *row) {
    uint8_t bytes[SLW_LIVE_RESULT_MAX_BYTES];
    slw_live_result_t result;
    if (test->live == NULL || !test_call(test, "slw_live_feed: ", slw_live_feed(test->live, row))) {
        return;
    }
    while (slw_live_take(test->live, &result)) {
        const size_t size = slw_live_result_encode(&test->model, &result, bytes);
        test_compare(test, "the live result", test->live_results++, bytes, size, vector_live);
    }
}

static void test_work(self_test_t *test) {
    uint8_t bytes[SLW_ROW_MAX_BYTES];
    slw_row_t row;
    for (slw_progress_t next = SLW_BUSY; next == SLW_BUSY || next == SLW_READY;) {
        next = slw_night_step(test->night, TEST_BUDGET);
        while (slw_night_take_row(test->night, &row)) {
            const size_t size = slw_row_encode(&test->model, &row, bytes);
            test_compare(test, "the row", test->rows++, bytes, size, vector_rows);
            test_live(test, &row);
        }
    }
}

static void test_push(self_test_t *test, const slw_event_t *event) {
    const bool has_values = event->kind == SLW_EVENT_SAMPLE || event->kind == SLW_EVENT_READING;
    bool has_worked = false;
    for (size_t done = 0; done < event->count && test_is_passing(test);) {
        const size_t left = event->count - done;
        const size_t taken =
            has_values ? slw_night_push(test->night, event->signal, event->values + done, left)
                       : slw_night_skip(test->night, event->signal, left);
        if (taken == 0 && has_worked) {
            test_fail(test, "slw_night_push: ", "it takes no more samples");
        } else if (taken == 0) {
            test_work(test);
        }
        has_worked = taken == 0;
        done += taken;
    }
}

static bool test_night(self_test_t *test, uint8_t *memory, size_t memory_bytes) {
    slw_night_config_t config;
    slw_player_t player;
    for (size_t i = 0; i < sizeof config; i++) {
        ((volatile uint8_t *)&config)[i] = 0; // an initialiser would call memset
    }
    player_open(&player, false);
    for (size_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        config.rate_mhz[signal] = player.rate_mhz[signal];
    }
    const slw_model_t *model = &test->model;
    const size_t live = slw_live_bytes(model), rest = live < memory_bytes ? memory_bytes - live : 0;
    if (!test_call(
            test, "slw_night_open: ", slw_night_open(model, &config, memory, rest, &test->night)) ||
        (live != 0 &&
         !test_call(test, "slw_live_open: ",
                    slw_live_open(model, NULL, 0, memory + rest, live, &test->live)))) {
        return false;
    }
    for (slw_event_t event; test_is_passing(test) && slw_player_next(&player, &event);) {
        test_push(test, &event);
    }
    slw_night_finish(test->night);
    test_work(test);
    test_live(test, NULL);
    if (test->rows != VECTOR_EPOCHS || test->live_results != (live != 0 ? test->rows : 0)) {
        test_fail(test, "epochs ", "are missing");
    }
    return test_is_passing(test);
}

// The rows have proved to be the vectors', so the scorer reads those and nothing need be stored.
static void test_final(self_test_t *test, uint8_t *memory, size_t memory_bytes) {
    const size_t row_bytes = sizeof vector_rows / VECTOR_EPOCHS;
    uint8_t bytes[SLW_RESULT_MAX_BYTES];
    slw_scorer_t *scorer = NULL;
    slw_result_t result;
    slw_row_t row;
    uint32_t epoch = 0;
    test_call(test, "slw_scorer_open: ",
              slw_scorer_open(&test->model, VECTOR_EPOCHS, memory, memory_bytes, &scorer));
    while (test_is_passing(test) && epoch < VECTOR_EPOCHS) {
        const slw_progress_t next = slw_scorer_next(scorer, &result);
        if (next == SLW_NEED_INPUT) {
            const uint8_t *stored = vector_rows + slw_scorer_wanted(scorer) * row_bytes;
            test_call(test,
                      "slw_row_decode: ", slw_row_decode(&test->model, stored, row_bytes, &row));
            test_call(test, "slw_scorer_feed: ", slw_scorer_feed(scorer, &row));
        } else if (next == SLW_READY) {
            const size_t size = slw_result_encode(&test->model, &result, bytes);
            test_compare(test, "the final result", epoch++, bytes, size, vector_final);
        } else if (next == SLW_DONE) {
            test_fail(test, "final results ", "are missing");
        }
    }
}

static bool test_has_model(self_test_t *test, const uint8_t *blob, size_t blob_bytes) {
    if (!test_call(test, "slw_model_load: ", slw_model_load(&test->model, blob, blob_bytes))) {
        return false;
    }
    for (size_t i = 0; i < 4; i++) { // a blob ends in its checksum
        if (blob_bytes < VECTOR_BLOB_BYTES ||
            blob[VECTOR_BLOB_BYTES - 4 + i] != vector_samples[PLAYER_MODEL_AT + i]) {
            return test_fail(test, "the vectors ", "are of another model");
        }
    }
    return true;
}

bool slw_self_test(const void *blob, size_t blob_bytes, void *memory, size_t memory_bytes,
                   slw_print_fn print) {
    char line[112];
    self_test_t test;
    test.line = test.end = line;
    test.rows = test.live_results = 0;
    test.live = NULL;
    if (test_has_model(&test, (const uint8_t *)blob, blob_bytes) &&
        test_night(&test, (uint8_t *)memory, memory_bytes)) {
        test_final(&test, (uint8_t *)memory, memory_bytes);
    }
    if (test_is_passing(&test)) {
        line_text(line_number(line_text(line, "self-test passed: "), VECTOR_EPOCHS),
                  " epochs have the host's bits");
    }
    if (print != NULL) {
        print(line);
    }
    return test_is_passing(&test);
}
