// The watchdog, the cause of the last reset, and the chip's number.
#include "board_extras.h"
#include "nordic/nordic.h"

#define FICR_DEVICEID(half) REGISTER(0x10000060U + 4U * (half))
#define POWER_RESETREAS REGISTER(0x40000400U)
#define WDT_START REGISTER(0x40010000U)
#define WDT_CRV REGISTER(0x40010504U)
#define WDT_RR0 REGISTER(0x40010600U)

enum { WATCHDOG_COUNTS = 8 * 32768, WATCHDOG_RELOAD = 0x6E524635 };

static bool kept_power;

void watchdog_open(void) {
    kept_power = POWER_RESETREAS != 0;
    POWER_RESETREAS = UINT32_MAX;
    WDT_CRV = WATCHDOG_COUNTS;
    WDT_START = 1;
}

void board_feed_watchdog(void) {
    WDT_RR0 = WATCHDOG_RELOAD;
}

bool board_kept_power(void) {
    return kept_power;
}

uint32_t board_id(uint32_t half) {
    return FICR_DEVICEID(half);
}
