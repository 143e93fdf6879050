// Nothing interrupts a running script: the rig stops the emulator instead.
#define mp_hal_set_interrupt_char(character) ((void)(character))

// There are no pins. Without this, py/mphal.h includes a header that the source archive lacks.
#define mp_hal_pin_obj_t void *
