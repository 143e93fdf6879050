// Requests that QEMU serves for the program, numbered as in Arm's semihosting specification.
#ifndef SEMIHOSTING_H
#define SEMIHOSTING_H

#include <stdint.h>

typedef enum {
    HOST_OPEN = 0x01,  // name, mode, length of name; gives a handle, or -1
    HOST_CLOSE = 0x02, // handle
    HOST_SAY = 0x04,   // the text itself
    HOST_WRITE = 0x05, // handle, buffer, size; gives the bytes left over
    HOST_READ = 0x06,  // likewise
    HOST_SEEK = 0x0A,  // handle, position from the start; gives 0 on success
    HOST_SIZE = 0x0C,  // handle
    HOST_ERRNO = 0x13,
    HOST_EXIT = 0x18, // the reason itself; all but one count as a failure
} host_request_t;

enum { HOST_MODE_RB = 1, HOST_MODE_WB = 5 };

// The arguments are an array of words, unless the request says otherwise.
static inline intptr_t ask_host(host_request_t request, const void *arguments) {
    intptr_t answer = 0;
    __asm__ volatile("mov r0, %1; mov r1, %2; bkpt 0xAB; mov %0, r0"
                     : "=r"(answer)
                     : "r"((uintptr_t)request), "r"(arguments)
                     : "r0", "r1", "memory");
    return answer;
}

#endif
