// The lines of text that `sleepwarp hil --log` reads.
#include "sleepwarp_test.h"

enum { LINE_LOG_BYTES = 32, LINE_BYTES = 320 };

static char *line_text(char *end, const char *text) {
    while ((*end = *text++) != '\0') {
        end++;
    }
    return end;
}

static char *line_number(char *end, uint32_t number) {
    char digits[11], *first = digits + sizeof digits - 1;
    *first = '\0';
    do {
        *--first = (char)('0' + number % 10);
        number /= 10;
    } while (number != 0);
    return line_text(end, first);
}

static void line_hex(char *end, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < 2 * size; i++) {
        *end++ = "0123456789abcdef"[(i % 2 == 0 ? bytes[i / 2] >> 4 : bytes[i / 2]) & 15];
    }
    *end = '\0';
}

static void line_record(const char *name, const uint8_t *bytes, size_t size, slw_print_fn print) {
    char line[LINE_BYTES];
    line_hex(line_text(line, name), bytes, size);
    print(line);
}

bool slw_print_log(slw_tracker_t *tracker, uint32_t night, slw_print_fn print) {
    char line[24 + 2 * LINE_LOG_BYTES];
    uint8_t bytes[LINE_LOG_BYTES];
    uint32_t offset = 0;
    for (size_t size; (size = slw_tracker_read_log(tracker, night, offset, bytes, sizeof bytes));) {
        line_hex(line_text(line_number(line_text(line, "slw-log "), offset), " "), bytes, size);
        print(line);
        offset += (uint32_t)size;
    }
    return offset != 0;
}

void slw_print_rates(const uint32_t rate_mhz[SLW_MAX_SIGNALS], slw_print_fn print) {
    char line[12 + 11 * SLW_MAX_SIGNALS], *end = line_text(line, "slw-rates");
    for (size_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        end = line_number(line_text(end, " "), rate_mhz[signal]);
    }
    print(line);
}

void slw_print_row(const slw_model_t *model, const slw_row_t *row, slw_print_fn print) {
    uint8_t bytes[SLW_ROW_MAX_BYTES];
    const size_t size = slw_row_encode(model, row, bytes);
    line_record("slw-row ", bytes, size, print);
}

void slw_print_live(const slw_model_t *model, const slw_live_result_t *live, slw_print_fn print) {
    uint8_t bytes[SLW_LIVE_RESULT_MAX_BYTES];
    const size_t size = slw_live_result_encode(model, live, bytes);
    line_record("slw-live ", bytes, size, print);
}

void slw_print_final(const slw_model_t *model, const slw_result_t *result, slw_print_fn print) {
    uint8_t bytes[SLW_RESULT_MAX_BYTES];
    const size_t size = slw_result_encode(model, result, bytes);
    line_record("slw-final ", bytes, size, print);
}
