// A pulse sensor and an accelerometer on the host board's I2C, for the band's own drivers.
//
// The environment sets them up. BAND_LIGHT and BAND_MOVEMENT are files of int32, as the chips would
// sample from the first transfer on, with a clock that is BAND_CLOCK_PERMILLE fast. The light is
// for 6.4 mA. The chip at BAND_CUT_ADDRESS has no power from BAND_CUT_MS for BAND_CUT_FOR_MS.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "band/band_board.h"
#include "board_extras.h"

enum { PULSE = 0x57, ACCELEROMETER = 0x19, FIFO_SAMPLES = 32, FULL_SCALE = (1 << 18) - 1 };

typedef struct {
    int32_t *values;
    uint32_t count, made, taken; // in samples
    uint8_t registers[256];
} mock_t;

static mock_t pulse, accelerometer;
static uint32_t uptime_ms;
static int64_t now_ms;

static int64_t setting(const char *name) {
    return getenv(name) != NULL ? atoll(getenv(name)) : 0;
}

static void load(mock_t *chip, const char *name, size_t axes) {
    FILE *file = fopen(getenv(name), "rb");
    if (file == NULL) {
        abort();
    }
    fseek(file, 0, SEEK_END);
    const size_t size = (size_t)ftell(file);
    rewind(file);
    chip->values = malloc(size);
    chip->count = (uint32_t)fread(chip->values, 4 * axes, size / (4 * axes), file);
    fclose(file);
}

static bool is_sampling(const mock_t *chip) {
    return chip == &pulse ? chip->registers[0x09] == 7 : chip->registers[0x20] >> 4 == 3;
}

// Brings the chip up to now. NULL if it does not answer.
static mock_t *addressed(uint8_t address) {
    static int64_t permille, cut_address, cut_ms, cut_for_ms;
    if (pulse.values == NULL) {
        uptime_ms = board_uptime_ms();
        load(&pulse, "BAND_LIGHT", 1);
        load(&accelerometer, "BAND_MOVEMENT", 3);
        permille = 1000 + setting("BAND_CLOCK_PERMILLE");
        cut_address = setting("BAND_CUT_ADDRESS");
        cut_ms = setting("BAND_CUT_MS");
        cut_for_ms = setting("BAND_CUT_FOR_MS");
    }
    mock_t *chip = address == PULSE ? &pulse : &accelerometer;
    const int32_t passed_ms = (int32_t)(board_uptime_ms() - uptime_ms);
    now_ms += passed_ms > 0 ? passed_ms : 0; // a reset turns the board's clock back
    uptime_ms = board_uptime_ms();
    const int64_t due = now_ms * permille * (address == PULSE ? 50 : 25) / 1000000;
    if (address == cut_address && now_ms >= cut_ms) {
        memset(chip->registers, 0, sizeof chip->registers);
        if (now_ms < cut_ms + cut_for_ms) {
            return NULL;
        }
        cut_address = 0;
    }
    chip->made = (uint32_t)(due < chip->count ? due : chip->count);
    chip->taken = is_sampling(chip) ? chip->taken : chip->made;
    return address == PULSE || address == ACCELEROMETER ? chip : NULL;
}

bool i2c_write(uint8_t address, uint8_t reg, uint8_t value) {
    mock_t *chip = addressed(address);
    if (chip != NULL) {
        chip->registers[reg] = value;
    }
    return chip != NULL;
}

static void read_pulse(uint8_t reg, uint8_t *bytes, uint32_t size) {
    const uint32_t waiting = pulse.made - pulse.taken;
    if (reg == 0xFF) {
        bytes[0] = 0x15;
    } else if (reg == 0x04) {
        bytes[0] = (uint8_t)((waiting < FIFO_SAMPLES ? pulse.made : pulse.taken) % FIFO_SAMPLES);
        bytes[1] = waiting > FIFO_SAMPLES;
        bytes[2] = pulse.taken % FIFO_SAMPLES;
    }
    for (uint32_t i = 0; reg == 0x07 && i < size; i += 3) {
        const int32_t current = pulse.registers[0x0B + pulse.registers[0x11]];
        const int32_t light = pulse.values[pulse.taken++] * current / 32;
        for (uint32_t j = 0; j < 3; j++) {
            bytes[i + j] = (uint8_t)((light < FULL_SCALE ? light : FULL_SCALE) >> 8 * (2 - j));
        }
    }
}

static void read_accelerometer(uint8_t reg, uint8_t *bytes) {
    const uint32_t waiting = accelerometer.made - accelerometer.taken;
    if (reg == 0x28) {
        const int32_t *milli_g = accelerometer.values + 3 * accelerometer.taken++;
        for (uint32_t axis = 0; axis < 3; axis++) {
            const uint32_t counts = (uint32_t)(milli_g[axis] * 1000 / 488 * 4);
            bytes[2 * axis] = (uint8_t)counts;
            bytes[2 * axis + 1] = (uint8_t)(counts >> 8);
        }
    } else {
        bytes[0] = (uint8_t)(reg == 0x0F ? 0x44 : waiting > FIFO_SAMPLES ? 0x60 : waiting);
    }
}

bool i2c_read(uint8_t address, uint8_t reg, uint8_t *bytes, uint32_t size) {
    const mock_t *chip = addressed(address);
    if (chip == &pulse) {
        read_pulse(reg, bytes, size);
    } else if (chip != NULL) {
        read_accelerometer(reg, bytes);
    }
    return chip != NULL;
}

bool board_has_green_led(void) {
    return false;
}

bool board_finds_nights(void) {
    static int64_t answer = -1;
    answer = answer < 0 ? setting("BAND_FINDS_NIGHTS") : answer;
    return answer != 0;
}
