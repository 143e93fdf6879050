/* The board has 4 MB of RAM at 0, for code, and 4 MB at 0x20000000. */
SECTIONS {
    .text 0 : {
        KEEP(*(.vectors))
        *(.text* .rodata*)
    }

    /* The stack comes first, so that an overflow faults and cannot spoil a result. */
    .data 0x20000000 : {
        stack_bottom = .;
        . += 64K;
        stack_top = .;
        *(.data* .bss* COMMON)
        . = ALIGN(16);
    }
    heap_start = .;
    heap_end = 0x20000000 + 4M;

    /DISCARD/ : { *(.ARM.exidx*) }
}
