// The micro:bit as a wearable: TIMER1 ticks, a belt on pin 0, button A, one LED and the watchdog.
#include "belt.h"
#include "board_extras.h"
#include "nordic/nordic.h"

#define ADC_START REGISTER(0x40007000U)
#define ADC_END REGISTER(0x40007100U)
#define ADC_ENABLE REGISTER(0x40007500U)
#define ADC_CONFIG REGISTER(0x40007504U)
#define ADC_RESULT REGISTER(0x40007508U)
#define TIMER1_START REGISTER(0x40009000U)
#define TIMER1_CAPTURE1 REGISTER(0x40009044U)
#define TIMER1_COMPARE0 REGISTER(0x40009140U)
#define TIMER1_INTENSET REGISTER(0x40009304U)
#define TIMER1_PRESCALER REGISTER(0x40009510U)
#define TIMER1_CC0 REGISTER(0x40009540U)
#define TIMER1_CC1 REGISTER(0x40009544U)

// The timer has 16 bits, so at 125 kHz it bridges a stall of half a second.
enum { TO_125_KHZ = 7, COUNTS_A_TICK = 125000 / BELT_TICK_HZ, ON_COMPARE0 = 1 << 16 };

// Ten bits, of a third of AIN4 against a third of the supply: a divider's ratio, on any battery.
enum { ADC_PIN_0 = 2 | 2 << 2 | 3 << 5 | 1 << (8 + 4), ADC_MASK = 0x3FF };
enum { BUTTON_A_PIN = 17, LED_ROW_PIN = 13, LED_COLUMN_PIN = 4 };
enum { TIMER1_IRQ = 9 };

static volatile uint32_t uptime_ms;
static uint16_t last_tick_count;

// Takes the reading that the tick before began, so nothing waits for the ADC.
static int32_t read_belt(void) {
    const int32_t reading = ADC_END != 0 ? (int32_t)(ADC_RESULT & ADC_MASK) : BELT_NO_READING;
    ADC_END = 0;
    ADC_START = 1;
    return reading;
}

// The count decides how many ticks have passed, however late the interrupt comes.
static void on_timer(void) {
    uint32_t ticks = 0;
    TIMER1_COMPARE0 = 0;
    for (;; ticks++) {
        TIMER1_CC0 = (uint16_t)(last_tick_count + COUNTS_A_TICK);
        TIMER1_CAPTURE1 = 1;
        if ((uint16_t)(TIMER1_CC1 - last_tick_count) < COUNTS_A_TICK) {
            break;
        }
        last_tick_count = (uint16_t)(last_tick_count + COUNTS_A_TICK);
    }
    if (ticks > 0) {
        uptime_ms += ticks * (1000 / BELT_TICK_HZ);
        belt_tick(read_belt(), ticks);
    }
}

__attribute__((section(".more_vectors"), used)) static void (*const vectors[])(void) = {
    [FIRST_IRQ + UART_IRQ] = on_uart, [FIRST_IRQ + TIMER1_IRQ] = on_timer};

void board_start_extras(void) {
    watchdog_open();
    GPIO_PIN_CNF(BUTTON_A_PIN) = PIN_PULLED_UP;
    GPIO_PIN_CNF(LED_ROW_PIN) = PIN_OUTPUT;
    GPIO_PIN_CNF(LED_COLUMN_PIN) = PIN_OUTPUT;
    ADC_CONFIG = ADC_PIN_0;
    ADC_ENABLE = 1;
    TIMER1_PRESCALER = TO_125_KHZ;
    TIMER1_CC0 = COUNTS_A_TICK;
    TIMER1_INTENSET = ON_COMPARE0;
    TIMER1_START = 1;
    NVIC_ISER = 1U << TIMER1_IRQ;
}

uint32_t board_uptime_ms(void) {
    return uptime_ms;
}

bool board_has_belt(void) {
    return true;
}

bool board_button_is_down(void) {
    return (GPIO_IN >> BUTTON_A_PIN & 1U) == 0;
}

void board_light(bool is_on) {
    if (is_on) {
        GPIO_OUTSET = 1U << LED_ROW_PIN;
    } else {
        GPIO_OUTCLR = 1U << LED_ROW_PIN;
    }
}
