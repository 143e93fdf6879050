#include "band/chip.h"

#include "band/band_board.h"

bool chip_set_up(uint8_t address, chip_setting_t identity, const chip_setting_t *settings,
                 size_t count) {
    uint8_t found = 0;
    bool is_ok = i2c_read(address, identity.reg, &found, 1) && found == identity.value;
    for (size_t i = 0; is_ok && i < count; i++) {
        is_ok = i2c_write(address, settings[i].reg, settings[i].value);
    }
    return is_ok;
}
