// CRC-32 as in zlib.
#ifndef SLW_BASE_CRC32_H
#define SLW_BASE_CRC32_H

#include "sleepwarp/status.h"

uint32_t slw_crc32(const uint8_t *bytes, size_t size);

#endif
