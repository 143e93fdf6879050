// What wrist.c needs of a board. desktop.c is one, made of standard input and a file.
#ifndef WRIST_BOARD_H
#define WRIST_BOARD_H

#include "sleepwarp/tracker.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint32_t time_ms; // since the first sample after the reset
    int32_t xyz[3];
    int32_t pulse; // 0 unless a reading has just come
} board_sample_t;

extern const slw_storage_t board_flash;

// Waits for the next sample. False when the wearer ends the night.
bool board_sample_until_morning(board_sample_t *sample);

void board_show_stage(uint32_t epoch, const char *stage);
void board_show_night(const slw_sleep_statistics_t *night);

#ifdef __cplusplus
}
#endif

#endif
