// The table of signals. The Python package mirrors it, and a test compares the two.
#ifndef SLW_MODEL_SIGNALS_H
#define SLW_MODEL_SIGNALS_H

#include "base/parts.h"
#include "sleepwarp/night.h"

typedef enum {
    SLW_FRONT_END_RESP,
    SLW_FRONT_END_HEART,
    SLW_FRONT_END_TREND,
    SLW_FRONT_END_ACTIVITY
} slw_front_end_t;

typedef enum {
    SLW_LOGGED_SAMPLES,   // as they were pushed
    SLW_LOGGED_INTERVALS, // the ticks between the beats that were pushed
    SLW_LOGGED_BEATS,     // the milliseconds between the beats that the core found in it
    SLW_LOGGED_COUNTS     // the activity that the core found in each epoch
} slw_logged_t;

// An entry for each slw_signal_t:
//
// - its name in SLW_SIGNAL_..., and in the SLW_NO_... that leaves it out of a build;
// - its name in Python and in files;
// - the signal whose features it yields. Of several that yield one, the lowest with a rate is read;
// - the front end that takes it, which is that of the signal that it yields;
// - its lowest and highest rate, in millihertz;
// - what a night log keeps of it, as an SLW_LOGGED_...;
// - its unit, or "any" where scale and offset are free, and how many steps of a sample make one.
// clang-format off
#define SLW_SIGNALS(X) \
    X(RESP,       "resp",       RESP,       RESP,     SLW_MIN_RATE_MHZ,       SLW_MAX_RATE_MHZ, \
      SAMPLES,    "any",        1) \
    X(BEATS,      "beats",      BEATS,      HEART,    SLW_MIN_RATE_MHZ,       SLW_MAX_RATE_MHZ, \
      INTERVALS,  "ticks",      1) \
    X(HEART_RATE, "heart_rate", HEART_RATE, TREND,    SLW_MIN_RATE_MHZ,       SLW_MAX_RATE_MHZ, \
      SAMPLES,    "bpm",        100) \
    X(SPO2,       "spo2",       SPO2,       TREND,    SLW_MIN_RATE_MHZ,       SLW_MAX_RATE_MHZ, \
      SAMPLES,    "%",          100) \
    X(ACTIVITY,   "activity",   ACTIVITY,   ACTIVITY, SLW_MIN_RATE_MHZ,       SLW_MAX_RATE_MHZ, \
      SAMPLES,    "counts",     1) \
    X(ECG,        "ecg",        BEATS,      HEART,    SLW_MIN_ECG_RATE_MHZ,   SLW_MAX_RATE_MHZ, \
      BEATS,      "any",        1) \
    X(ACCEL,      "accel",      ACTIVITY,   ACTIVITY, SLW_MIN_ACCEL_RATE_MHZ, SLW_MAX_RATE_MHZ, \
      COUNTS,     "g",          1000) \
    X(PPG,        "ppg",        BEATS,      HEART,    SLW_MIN_PPG_RATE_MHZ,   SLW_MAX_RATE_MHZ, \
      BEATS,      "any",        1)
// clang-format on

#define SLW_COUNT_SIGNAL(...) +1
#define SLW_SIGNAL_BIT_IF_BUILT(id, ...) | SLW_HAS(id) << SLW_SIGNAL_##id
#define SLW_FRONT_END_BIT_IF_BUILT(id, name, yields, front_end, ...)                               \
    | SLW_HAS(id) << SLW_FRONT_END_##front_end

enum {
    SLW_SIGNAL_COUNT = 0 SLW_SIGNALS(SLW_COUNT_SIGNAL),
    SLW_BUILT_SIGNALS = 0 SLW_SIGNALS(SLW_SIGNAL_BIT_IF_BUILT),
    SLW_BUILT_FRONT_ENDS = 0 SLW_SIGNALS(SLW_FRONT_END_BIT_IF_BUILT)
};

// A stretch this long is a fault: a front end flags its end, and the scorer all of it.
enum {
    SLW_UNWORN_EPOCHS = 240, // without any movement; sleepers were seen to lie still for 183
    SLW_STUCK_EPOCHS = 20    // of exactly one heart rate
};

#endif
