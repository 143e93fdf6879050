// Keeps a tracker's nights in a file system, a file for each, in place of slw_storage_t.
#ifndef SLEEPWARP_FILES_H
#define SLEEPWARP_FILES_H

#include "sleepwarp/status.h"

#ifdef __cplusplus
extern "C" {
#endif

// A file has a number. From this one up it is no night, but holds a night's latest samples.
enum { SLW_FIRST_SCRATCH_FILE = 0x20000000 };

// After a power cut, a file must hold what it did at the last SYNC, and may hold some later bytes.
typedef enum {
    SLW_FILE_CREATE = 0,        // makes an empty file; returns a number that it never gave before
    SLW_FILE_APPEND = 1,        // size bytes, which may wait in RAM. The file may not exist yet
    SLW_FILE_SYNC = 2,          // writes all that waits, to any file
    SLW_FILE_READ = 3,          // size bytes from offset, which may be ones that wait
    SLW_FILE_SIZE = 4,          // returns it, with the bytes that wait
    SLW_FILE_FINISH = 5,        // marks the file, as by renaming it. It may still be appended to
    SLW_FILE_REMOVE = 6,        // a finished file or any other
    SLW_FILE_NEXT_OPEN = 7,     // returns the lowest number above file that is not finished, or 0
    SLW_FILE_NEXT_FINISHED = 8, // likewise, of the finished ones
    SLW_FILE_TOTAL_BYTES = 9,   // returns the size of the file system, or 2^30 - 1 if that is less
    SLW_FILE_FREE_BYTES = 10    // likewise. The tracker leaves 32 kB of them
} slw_file_operation_t;

// Returns a negative number if it fails.
typedef int32_t (*slw_files_fn)(void *context, slw_file_operation_t operation, uint32_t file,
                                uint32_t offset, void *bytes, uint32_t size);

#ifdef __cplusplus
}
#endif

#endif
