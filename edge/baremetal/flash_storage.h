// The board's flash after the model slots, as the tracker's block device.
#ifndef FLASH_STORAGE_H
#define FLASH_STORAGE_H

#include "sleepwarp/tracker.h"

void flash_storage(slw_storage_t *storage);

#endif
