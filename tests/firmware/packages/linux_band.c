// Runs a package's band.c under qemu-user, with no C library: RAM for storage, and two system
// calls.
#include "band.h"

#if defined(__riscv)
enum { WRITE = 64, EXIT = 93 };
__asm__(".text; .global system_call\n"
        "system_call: mv a7, a3; ecall; ret");
#elif defined(__XTENSA__)
enum { WRITE = 13, EXIT = 118 };
__asm__(".text; .align 4; .global system_call\n"
        "system_call: mov a6, a2; mov a2, a5; syscall; ret");

// The ESP8266 has these in its ROM, so its libgcc lacks them.
uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
    uint64_t rest = 0;
    for (int bit = 0; bit < 64; bit++) {
        rest = rest << 1 | dividend >> 63;
        dividend = dividend << 1 | (rest >= divisor);
        rest -= rest >= divisor ? divisor : 0;
    }
    return dividend;
}

uint32_t __udivsi3(uint32_t dividend, uint32_t divisor) {
    return (uint32_t)__udivdi3(dividend, divisor);
}

uint32_t __umodsi3(uint32_t dividend, uint32_t divisor) {
    return dividend - divisor * __udivsi3(dividend, divisor);
}

uint64_t __muldi3(uint64_t a, uint64_t b) {
    uint64_t product = 0;
    for (; b != 0; a <<= 1, b >>= 1) {
        product += (b & 1) != 0 ? a : 0;
    }
    return product;
}
#else
enum { WRITE = 4, EXIT = 1 };
__asm__(".text; .syntax unified; .thumb_func; .global system_call\n"
        "system_call: push {r7, lr}; mov r7, r3; svc 0; pop {r7, pc}");
#endif

intptr_t system_call(intptr_t first, const void *bytes, size_t size, intptr_t number);
void *memcpy(void *to, const void *from, size_t size);
void start(void);

static uint8_t pages[32 * 4096];

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((volatile uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

static int read_pages(void *context, uint32_t address, void *bytes, uint32_t size) {
    (void)context;
    return memcpy(bytes, pages + address, size) == NULL;
}

static int write_pages(void *context, uint32_t address, const void *bytes, uint32_t size) {
    (void)context;
    return memcpy(pages + address, bytes, size) == NULL;
}

static void print(const char *line) {
    size_t size = 0;
    while (((const volatile char *)line)[size] != '\0') {
        size++;
    }
    system_call(1, line, size, WRITE);
    system_call(1, "\n", 1, WRITE);
}

void start(void) {
    static const slw_storage_t storage = {read_pages, write_pages, NULL, 4096, 32, 0};
    system_call(!band_run(&storage, print), NULL, 0, EXIT);
}
