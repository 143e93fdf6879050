// Tells from the seconds either side whether one holds ECG, and how tall its beats should be.
#ifndef SLW_ECG_QUALITY_H
#define SLW_ECG_QUALITY_H

#include "ecg/seconds.h"

enum {
    SLW_SECONDS_AHEAD = 5,
    SLW_LEVEL_TO_LEAST = 5 // how many times the level exceeds the lowest beat
};

// Settles the quality, level and strength of that second. Call it for each in turn, once the
// candidates of SLW_SECONDS_AHEAD more are in. Belief, 0 at first, is what the past says for ECG.
void slw_ecg_judge_second(slw_seconds_t *seconds, uint32_t number, int32_t *belief);

#endif
