/* For a user's program under QEMU. The build defines flash_bytes and ram_bytes. */
ENTRY(on_reset)

SECTIONS {
    .text 0 : {
        KEEP(*(.vectors))
        KEEP(*(.text.report_fault))
        *(.text* .rodata* .ARM.extab*)
        . = ALIGN(4);
        __init_array_start = .;
        KEEP(*(SORT(.init_array.*) .init_array))
        __init_array_end = .;
    }
    .ARM.exidx : {
        __exidx_start = .;
        *(.ARM.exidx*)
        __exidx_end = .;
    }
    data_image = ALIGN(8);

    .data 0x20000000 : AT(data_image) {
        data_start = .;
        *(.data*)
        data_end = .;
    }
    .bss (NOLOAD) : {
        bss_start = .;
        *(.bss* COMMON)
        . = ALIGN(8);
        bss_end = .;
    }
    end = .; /* the heap grows from here towards the stack */
    stack_top = 0x20000000 + ram_bytes;
}

ASSERT(data_image + SIZEOF(.data) <= flash_bytes, "the program is too large for the emulator's flash")
ASSERT(end + 16K <= stack_top, "the program is too large for the emulator's RAM")
