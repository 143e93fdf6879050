// Runs band.c on a computer, or on an emulator under `sleepwarp hil --source`. Its storage is RAM.
#include <stdio.h>
#include <string.h>

#include "band.h"

enum { PAGE_BYTES = 4096, PAGES = 96 };

static uint8_t pages[PAGES * PAGE_BYTES];

static int read_pages(void *context, uint32_t address, void *bytes, uint32_t size) {
    (void)context;
    memcpy(bytes, pages + address, size);
    return 0;
}

static int write_pages(void *context, uint32_t address, const void *bytes, uint32_t size) {
    (void)context;
    memcpy(pages + address, bytes, size);
    return 0;
}

static void print(const char *line) {
    puts(line);
}

int main(void) {
    static const slw_storage_t storage = {read_pages, write_pages, NULL, PAGE_BYTES, PAGES, 0};
    return band_run(&storage, print) ? 0 : 1;
}
