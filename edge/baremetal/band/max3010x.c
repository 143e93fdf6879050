// Maxim's MAX30101, MAX30102 and MAX30105 pulse sensors: one LED at 50 Hz, in 18-bit counts.
#include "band/band_board.h"
#include "band/chip.h"

enum { ADDRESS = 0x57 };
enum { INT_ENABLE = 0x02, FIFO_WR_PTR = 0x04, OVF_COUNTER = 0x05, FIFO_RD_PTR = 0x06 };
enum { FIFO_DATA = 0x07, FIFO_CONFIG = 0x08, MODE_CONFIG = 0x09, SPO2_CONFIG = 0x0A };
enum { LED1_PA = 0x0C, SLOTS_1_2 = 0x11, SLOTS_3_4 = 0x12, PART_ID = 0xFF };
enum { IDENTITY = 0x15, SHUT_DOWN = 0x80, MULTI_LED = 7, INFRARED = 2, GREEN = 3 };
enum { WITHIN_16_UA = 3 << 5, AT_50_HZ = 0 << 2, FOR_411_US = 3, FULL_SCALE = (1 << 18) - 1 };

// In steps of 0.2 mA.
enum { LEAST_CURRENT = 2, FIRST_CURRENT = 32, MOST_CURRENT = 127 };

// A change of current costs a short gap, so the light must be out of range for two seconds first.
enum { DIM = FULL_SCALE / 8, WANTED = FULL_SCALE / 2, BRIGHT = FULL_SCALE - FULL_SCALE / 8 };
enum { OUT_OF_RANGE_SAMPLES = 100 };

static uint8_t current;
static uint32_t out_of_range;

static bool start(void) {
    const uint8_t led = board_has_green_led() ? GREEN : INFRARED;
    current = current != 0 ? current : FIRST_CURRENT;
    out_of_range = 0;
    static const chip_setting_t settings[] = {
        {MODE_CONFIG, SHUT_DOWN | MULTI_LED},
        {INT_ENABLE, 0},  // a MAX30105 could otherwise wait for something to come near
        {FIFO_CONFIG, 0}, // no averaging, and no rolling over
        {SPO2_CONFIG, WITHIN_16_UA | AT_50_HZ | FOR_411_US},
        {SLOTS_3_4, 0},
        {FIFO_WR_PTR, 0},
        {OVF_COUNTER, 0},
        {FIFO_RD_PTR, 0},
    };
    const chip_setting_t identity = {PART_ID, IDENTITY};
    return chip_set_up(ADDRESS, identity, settings, sizeof settings / sizeof *settings) &&
           i2c_write(ADDRESS, SLOTS_1_2, led) &&
           i2c_write(ADDRESS, (uint8_t)(LED1_PA + led - 1), current) &&
           i2c_write(ADDRESS, MODE_CONFIG, MULTI_LED);
}

// True if the LED needs another current. Skin, hair and fit change the light tenfold.
static bool adjust_current(int32_t light) {
    out_of_range = light < DIM || light > BRIGHT ? out_of_range + 1 : 0;
    if (out_of_range < OUT_OF_RANGE_SAMPLES) {
        return false;
    }
    const int32_t ideal = current * WANTED / (light + 1);
    const uint8_t before = current;
    current = (uint8_t)(ideal < LEAST_CURRENT  ? LEAST_CURRENT
                        : ideal > MOST_CURRENT ? MOST_CURRENT
                                               : ideal);
    out_of_range = 0;
    return current != before;
}

static int32_t read(int32_t *values) {
    static uint8_t bytes[3 * CHIP_FIFO_SAMPLES];
    uint8_t pointers[3]; // to write, overflows, to read
    if (!i2c_read(ADDRESS, FIFO_WR_PTR, pointers, sizeof pointers) || pointers[1] != 0) {
        return CHIP_LOST;
    }
    const uint32_t count = (uint32_t)(pointers[0] - pointers[2]) % CHIP_FIFO_SAMPLES;
    if (count > 0 && !i2c_read(ADDRESS, FIFO_DATA, bytes, 3 * count)) {
        return CHIP_LOST;
    }
    for (uint32_t i = 0; i < count; i++) {
        values[i] = (bytes[3 * i] << 16 | bytes[3 * i + 1] << 8 | bytes[3 * i + 2]) & FULL_SCALE;
        if (adjust_current(values[i])) {
            return CHIP_LOST; // as a step, it would look like a beat
        }
    }
    return (int32_t)count;
}

static void stop(void) {
    (void)i2c_write(ADDRESS, MODE_CONFIG, SHUT_DOWN | MULTI_LED);
}

const chip_t max3010x = {SLW_SIGNAL_PPG, 1,    50,  "the pulse sensor (MAX3010x) gives no samples",
                         start,          read, stop};
