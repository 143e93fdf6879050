// An input is a list of parts, laid out like a blob's sections: a u16 tag, a u16 size, and content.
// Each target builds its own format from them, with valid checksums. parts.py has the same tags.
#ifndef FUZZ_H
#define FUZZ_H

#include "base/bytes.h"
#include "check.h"

enum { PART_HEADER_BYTES = 4, MOST_INPUT_BYTES = 60000 };

// A tag under 256 is the target's own: that of a section or a request.
typedef enum {
    TAG_MODEL = 0x100, // a valid blob, which is never mutated
    TAG_PLAN,          // what the target is free to choose, such as a night's signals
    TAG_BYTES,         // a row, a baseline, samples or noise
    TAG_PATCH,         // u16 offset, and bytes for there
    TAG_BOOT,
    TAG_CUT,       // u16 operation of the last step; u8 tear
    TAG_WAIT,      // u16 ticks; i16 reading; u8 button
    TAG_SEND_BLOB, // u8: odd for PUT, even for MODEL
    TAG_COLLECT,   // reads the oldest night, and erases it
    TAG_ALTER,     // u8 log; u8 type; u8 which of those records; u8 offset, and bytes for there
    TAG_APPEND,    // u8 log; u8 type; payload
    TAG_FORGE      // u8 page; u32 stamp; u16 index; u8 finished
} tag_t;

typedef struct {
    uint32_t tag;
    const uint8_t *bytes;
    size_t size;
} part_t;

// Moves *at past the part. False at the end.
bool next_part(blob_t input, size_t *at, part_t *part);

// The first with this tag, or an empty one.
part_t find_part(blob_t input, uint32_t tag);

// A little-endian field. What lies beyond the part is zero.
uint32_t field(part_t part, size_t offset, size_t bytes);

// On the heap and no larger, so that a sanitizer sees any step outside.
uint8_t *exact_copy(const uint8_t *bytes, size_t size);

void seed_random(uint64_t seed);

// The input has room for MOST_INPUT_BYTES. The other one lends parts.
void mutate(blob_t *input, blob_t other);

// Whether the run since the last call took a branch, or took it so often, for the first time.
bool coverage_is_new(void);
uint32_t coverage_branches(void);

// Counts the work of a run in the same way on every machine.
extern uint64_t work_done;

// From here to join_arenas, each piece of an arena is a heap block of its own.
void split_arenas(void);
void join_arenas(void);

// Each returns whether the input got past the parser.
bool fuzz_blob(blob_t input);
bool fuzz_rows(blob_t input);
bool fuzz_baseline(blob_t input);
bool fuzz_frames(blob_t input);
bool fuzz_samples(blob_t input);
bool fuzz_requests(blob_t input);
bool fuzz_flash(blob_t input);

// Obeys a part that damages the flash. False if it is none, or changed nothing.
bool damage_flash(part_t part);

#endif
