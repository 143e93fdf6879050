// A board for trying wrist.c on a computer. Each line of its input is a sample at 25 Hz: x, y, z
// and the pulse. Its storage is the file nights.bin.
#include <stdio.h>
#include <string.h>

#include "board.h"

static FILE *file_at(uint32_t address) {
    static FILE *file;
    FILE *made = file == NULL ? fopen("nights.bin", "ab") : NULL;
    if (made != NULL) {
        fclose(made);
        file = fopen("nights.bin", "r+b");
    }
    return file != NULL && fseek(file, (long)address, SEEK_SET) == 0 ? file : NULL;
}

// What lies past the file's end reads as zeros.
static int read_file(void *context, uint32_t address, void *bytes, uint32_t size) {
    FILE *file = file_at(address);
    (void)context;
    memset(bytes, 0, size);
    return file == NULL || (fread(bytes, 1, size, file) < size && ferror(file));
}

// To outlast a power cut as well as a crash, it would also call fsync.
static int write_file(void *context, uint32_t address, const void *bytes, uint32_t size) {
    FILE *file = file_at(address);
    (void)context;
    return file == NULL || fwrite(bytes, 1, size, file) < size || fflush(file) != 0;
}

const slw_storage_t board_flash = {read_file, write_file, NULL, 4096, 128, 0};

bool board_sample_until_morning(board_sample_t *sample) {
    static uint32_t count;
    int x, y, z, pulse;
    if (scanf("%d %d %d %d", &x, &y, &z, &pulse) != 4) {
        return false;
    }
    *sample = (board_sample_t){40 * count++, {x, y, z}, pulse};
    return true;
}

void board_show_stage(uint32_t epoch, const char *stage) {
    printf("%lu %s\n", (unsigned long)epoch, stage);
}

void board_show_night(const slw_sleep_statistics_t *night) {
    printf("asleep in %ld of %ld epochs; the verdict is %s\n", (long)night->total_sleep,
           (long)night->time_in_bed, slw_grade_name((slw_grade_t)night->verdict));
}
