// Gives band.c the console, and the board's storage_partition, which it writes over.
#include <zephyr/drivers/flash.h>
#include <zephyr/kernel.h>
#include <zephyr/storage/flash_map.h>

#include "band.h"
#include "model.h"

#ifndef PARTITION_ID // older versions of Zephyr have only the longer name
#define PARTITION_ID FIXED_PARTITION_ID
#endif

static const struct flash_area *area;
static struct flash_pages_info page;

static int read_area(void *context, uint32_t address, void *bytes, uint32_t size) {
    ARG_UNUSED(context);
    return flash_area_read(area, (off_t)address, bytes, size);
}

static int write_area(void *context, uint32_t address, const void *bytes, uint32_t size) {
    ARG_UNUSED(context);
    return flash_area_write(area, (off_t)address, bytes, size);
}

static int erase_page(void *context, uint32_t address) {
    ARG_UNUSED(context);
    return flash_area_erase(area, (off_t)address, page.size);
}

static void print(const char *line) {
    printk("%s\n", line);
}

int main(void) {
    const size_t night_bytes = SLEEPWARP_MODEL_BLOB_BYTES + SLEEPWARP_MODEL_STORAGE_BYTES_AN_HOUR;
    if (flash_area_open(PARTITION_ID(storage_partition), &area) != 0 ||
        flash_get_page_info_by_offs(flash_area_get_device(area), area->fa_off, &page) != 0 ||
        area->fa_size < night_bytes + night_bytes / 4 + 6 * page.size) {
        print("storage_partition cannot hold an hour, so there are live stages only");
        band_run(NULL, print);
        return 0;
    }
    const slw_storage_t storage = {
        .read = read_area,
        .write = write_area,
        .erase = erase_page,
        .page_bytes = (uint32_t)page.size,
        .page_count = (uint32_t)(area->fa_size / page.size),
        .write_bytes = MAX(flash_area_align(area), 8), // no unit is then written twice
    };
    band_run(&storage, print);
    return 0;
}
