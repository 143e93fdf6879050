// The nRF52840 as a wrist band: RTC1 wakes it eight times a second. Button 1, LED 1, two jumpers.
#include "band/band_board.h"
#include "board_extras.h"
#include "boards/nrf52840/twi.h"
#include "nordic/nordic.h"

#define CLOCK_LFCLKSTART REGISTER(0x40000008U)
#define CLOCK_LFCLKSTARTED REGISTER(0x40000104U)
#define CLOCK_LFCLKSRC REGISTER(0x40000518U)
#define RTC_START REGISTER(0x40011000U)
#define RTC_TICK REGISTER(0x40011100U)
#define RTC_INTENSET REGISTER(0x40011304U)
#define RTC_COUNTER REGISTER(0x40011504U)
#define RTC_PRESCALER REGISTER(0x40011508U)

enum { BUTTON_PIN = 11, LED_PIN = 13, FIND_NIGHTS_PIN = 3, GREEN_LED_PIN = 4, PIN_OFF = 2 };
enum { FROM_CRYSTAL = 1, TO_8_HZ = 4095, TICK_MS = 125, ON_TICK = 1, COUNTER_MASK = 0xFFFFFF };
enum { RTC1_IRQ = 17 };

static volatile uint32_t uptime_ms;
static uint32_t last_count;
static bool finds_nights;
static bool has_green_led;

// The count decides how many ticks have passed, however late the interrupt comes.
static void on_rtc(void) {
    RTC_TICK = 0;
    const uint32_t count = RTC_COUNTER;
    uptime_ms += ((count - last_count) & COUNTER_MASK) * TICK_MS;
    last_count = count;
}

__attribute__((section(".more_vectors"), used)) static void (*const vectors[])(void) = {
    [FIRST_IRQ + UART_IRQ] = on_uart, [FIRST_IRQ + RTC1_IRQ] = on_rtc};

static bool is_grounded(uint32_t pin) {
    return (GPIO_IN >> pin & 1U) == 0;
}

// A jumper would draw 0.2 mA through its pull-up all night.
static bool read_jumper(uint32_t pin) {
    const bool is_fitted = is_grounded(pin);
    GPIO_PIN_CNF(pin) = PIN_OFF;
    return is_fitted;
}

void board_start_extras(void) {
    GPIO_PIN_CNF(BUTTON_PIN) = PIN_PULLED_UP;
    GPIO_PIN_CNF(FIND_NIGHTS_PIN) = PIN_PULLED_UP;
    GPIO_PIN_CNF(GREEN_LED_PIN) = PIN_PULLED_UP;
    board_light(false);
    GPIO_PIN_CNF(LED_PIN) = PIN_OUTPUT;
    CLOCK_LFCLKSRC = FROM_CRYSTAL;
    CLOCK_LFCLKSTART = 1;
    watchdog_open();
    while (CLOCK_LFCLKSTARTED == 0) {
    }
    RTC_PRESCALER = TO_8_HZ;
    RTC_START = 1;
    RTC_INTENSET = ON_TICK;
    NVIC_ISER = 1U << RTC1_IRQ;
    twi_open();
    finds_nights = read_jumper(FIND_NIGHTS_PIN);
    has_green_led = read_jumper(GREEN_LED_PIN);
}

uint32_t board_uptime_ms(void) {
    return uptime_ms;
}

bool board_finds_nights(void) {
    return finds_nights;
}

bool board_has_green_led(void) {
    return has_green_led;
}

bool board_button_is_down(void) {
    return is_grounded(BUTTON_PIN);
}

// The LED lies between the supply and the pin.
void board_light(bool is_on) {
    if (is_on) {
        GPIO_OUTCLR = 1U << LED_PIN;
    } else {
        GPIO_OUTSET = 1U << LED_PIN;
    }
}
