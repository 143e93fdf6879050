// A sensor that samples by its own clock into a FIFO.
#ifndef CHIP_H
#define CHIP_H

#include "sleepwarp/row.h"

enum { CHIP_FIFO_SAMPLES = 32, CHIP_MAX_AXES = 3, CHIP_LOST = -1 };

typedef struct {
    slw_signal_t signal;
    uint8_t axes;
    uint8_t rate_hz;
    const char *fault; // for the user, while it gives no samples

    // Sets every register that matters, and empties the FIFO. False if the chip is not there.
    bool (*start)(void);
    // Empties the FIFO and returns the count of samples. After CHIP_LOST it must be started again.
    int32_t (*read)(int32_t *values);
    void (*stop)(void);
} chip_t;

extern const chip_t max3010x, lis2dw12;

typedef struct {
    uint8_t reg, value;
} chip_setting_t;

// Writes the settings in turn, if the chip at the address has this identity.
bool chip_set_up(uint8_t address, chip_setting_t identity, const chip_setting_t *settings,
                 size_t count);

#endif
