// ST's LIS2DW12 accelerometer: 25 Hz, 14 bits within 4 g, in thousandths of g.
#include "band/band_board.h"
#include "band/chip.h"

enum { ADDRESS = 0x19 }; // with SA0 high
enum { WHO_AM_I = 0x0F, CTRL1 = 0x20, CTRL2 = 0x21, CTRL6 = 0x25, OUT_X_L = 0x28 };
enum { FIFO_CTRL = 0x2E, FIFO_SAMPLES = 0x2F };
enum { IDENTITY = 0x44, POWER_DOWN = 0, AT_25_HZ = 3 << 4, LOW_POWER_MODE_4 = 3 };
enum { WHOLE_SAMPLES = 1 << 3, NEXT_ADDRESS = 1 << 2, WITHIN_4_G = 1 << 4, LOW_NOISE = 1 << 2 };
enum { BYPASS = 0, CONTINUOUS = 6 << 5, OVERRUN = 1 << 6, COUNT_MASK = 0x3F };
enum { MICRO_G_A_COUNT = 122, SETTLING_SAMPLES = 2 };

static uint32_t unsettled;

static bool start(void) {
    static const chip_setting_t settings[] = {
        {CTRL1, POWER_DOWN},
        {CTRL2, WHOLE_SAMPLES | NEXT_ADDRESS},
        {CTRL6, WITHIN_4_G | LOW_NOISE},
        {FIFO_CTRL, BYPASS}, // which empties it
        {FIFO_CTRL, CONTINUOUS},
        {CTRL1, AT_25_HZ | LOW_POWER_MODE_4},
    };
    const chip_setting_t identity = {WHO_AM_I, IDENTITY};
    unsettled = SETTLING_SAMPLES;
    return chip_set_up(ADDRESS, identity, settings, sizeof settings / sizeof *settings);
}

static int32_t milli_g(const uint8_t *bytes) {
    const int32_t micro_g = (int16_t)(bytes[0] | bytes[1] << 8) * MICRO_G_A_COUNT;
    return (micro_g + (micro_g < 0 ? -500 : 500)) / 1000;
}

static int32_t read(int32_t *values) {
    uint8_t level = 0;
    int32_t count = 0;
    if (!i2c_read(ADDRESS, FIFO_SAMPLES, &level, 1) || (level & OVERRUN) != 0 ||
        (level & COUNT_MASK) > CHIP_FIFO_SAMPLES) {
        return CHIP_LOST;
    }
    for (uint32_t left = level & COUNT_MASK; left > 0; left--) {
        uint8_t bytes[6];
        if (!i2c_read(ADDRESS, OUT_X_L, bytes, sizeof bytes)) {
            return CHIP_LOST;
        }
        if (unsettled > 0) {
            unsettled--;
            continue;
        }
        for (int32_t axis = 0; axis < 3; axis++) {
            values[3 * count + axis] = milli_g(bytes + 2 * axis);
        }
        count++;
    }
    return count;
}

static void stop(void) {
    (void)i2c_write(ADDRESS, CTRL1, POWER_DOWN);
}

const chip_t lis2dw12 = {
    SLW_SIGNAL_ACCEL, 3, 25, "the accelerometer (LIS2DW12) gives no samples", start, read, stop};
