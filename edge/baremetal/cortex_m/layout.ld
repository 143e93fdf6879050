/* For every board. The build defines ram_bytes, and links the core as one object, core.o. */
ENTRY(on_reset)

SECTIONS {
    .text 0 : {
        KEEP(*(.vectors))
        KEEP(*(.more_vectors))
        core_start = .;
        *core.o(.text* .rodata*)
        core_end = .;
        *(.text* .rodata*)
        flash_end = .;
    }

    /* The stack comes first, so that an overflow faults and cannot spoil a result. */
    .bss 0x20000000 (NOLOAD) : {
        stack_bottom = .;
        . += 2048;
        stack_top = .;
        bss_start = .;
        *(.bss* COMMON)
        . = ALIGN(8);
        bss_end = .;
    }
    free_start = .;
    free_end = 0x20000000 + ram_bytes;

    .data : { *(.data*) }
    /DISCARD/ : { *(.ARM.exidx*) }
}

ASSERT(SIZEOF(.data) == 0, "start-up copies no initialised variables")
