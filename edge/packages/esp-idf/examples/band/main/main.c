// Gives band.c the console, and the partition named nights.
#include <stdio.h>

#include "band.h"
#include "esp_partition.h"

static const esp_partition_t *nights;

static int read_nights(void *context, uint32_t address, void *bytes, uint32_t size) {
    (void)context;
    return esp_partition_read(nights, address, bytes, size);
}

static int write_nights(void *context, uint32_t address, const void *bytes, uint32_t size) {
    (void)context;
    return esp_partition_write(nights, address, bytes, size);
}

static int erase_page(void *context, uint32_t address) {
    (void)context;
    return esp_partition_erase_range(nights, address, nights->erase_size);
}

static void print(const char *line) {
    puts(line);
}

void app_main(void);

void app_main(void) {
    nights = esp_partition_find_first(ESP_PARTITION_TYPE_DATA, ESP_PARTITION_SUBTYPE_ANY, "nights");
    if (nights == NULL || nights->encrypted) { // erased pages must read as 0xFF
        print("there is no plain partition named nights, so there are live stages only");
        band_run(NULL, print);
        return;
    }
    const slw_storage_t storage = {
        .read = read_nights,
        .write = write_nights,
        .erase = erase_page,
        .page_bytes = nights->erase_size,
        .page_count = nights->size / nights->erase_size,
    };
    band_run(&storage, print);
}
