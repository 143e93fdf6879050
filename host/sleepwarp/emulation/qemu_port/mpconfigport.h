// Just enough MicroPython to import the native module, with objects laid out as on a Pico.
#include <alloca.h>
#include <stdint.h>

#define MICROPY_CONFIG_ROM_LEVEL MICROPY_CONFIG_ROM_LEVEL_CORE_FEATURES
#define MICROPY_HW_BOARD_NAME "mps2-an386"
#define MICROPY_HW_MCU_NAME "Cortex-M4"

// Only a port that can emit Thumb code will load it.
#define MICROPY_EMIT_THUMB 1
#define MICROPY_MAKE_POINTER_CALLABLE(pointer) ((void *)((mp_uint_t)(pointer) | 1))
#define MICROPY_PERSISTENT_CODE_LOAD 1
#define MICROPY_HAS_FILE_READER 1

#define MICROPY_ENABLE_GC 1
#define MICROPY_STACK_CHECK 1
#define MICROPY_ENABLE_SOURCE_LINE 1
#define MICROPY_LONGINT_IMPL MICROPY_LONGINT_IMPL_MPZ
#define MICROPY_PY_BUILTINS_MEMORYVIEW 1
#define MICROPY_PY_ARRAY_SLICE_ASSIGN 1
#define MICROPY_PY_FSTRINGS 1
#define MICROPY_PY_JSON 1
#define MICROPY_PY_JSON_SEPARATORS 0

#define MP_STATE_PORT MP_STATE_VM

typedef intptr_t mp_int_t;
typedef uintptr_t mp_uint_t;
typedef long mp_off_t;
