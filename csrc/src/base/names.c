// Arrays of characters, since a table of pointers would need relocating.
#include "sleepwarp/row.h"

#define NAMES_AT(names, number)                                                                    \
    ((size_t)(number) < sizeof(names) / sizeof(names)[0] ? (names)[number] : "unknown")

const char *slw_status_name(slw_status_t status) {
    static const char names[][10] = {"ok",       "argument", "memory",    "not_model", "truncated",
                                     "checksum", "version",  "malformed", "order",     "locked",
                                     "full",     "busy",     "no_night",  "fault",     "storage"};
    return NAMES_AT(names, status);
}

const char *slw_stage_name(slw_stage_t stage) {
    static const char names[][9] = {"unscored", "wake",  "sleep", "nrem",
                                    "rem",      "light", "deep",  "other"};
    return NAMES_AT(names, stage);
}

const char *slw_quality_name(slw_quality_t quality) {
    static const char names[][11] = {"good",    "gap",      "flat",      "noise",
                                     "clipped", "not_worn", "wrong_unit"};
    return NAMES_AT(names, quality);
}
