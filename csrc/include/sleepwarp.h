// sleepwarp: fixed-point sleep staging. Not a medical device.
//
// Freestanding C99: integers only, no heap, no libc, no mutable globals. The caller owns all
// memory. Calls on one object must not overlap; separate objects are independent.
#ifndef SLEEPWARP_H
#define SLEEPWARP_H

#include "sleepwarp/frame.h"
#include "sleepwarp/link.h"
#include "sleepwarp/live.h"
#include "sleepwarp/log.h"
#include "sleepwarp/model.h"
#include "sleepwarp/night.h"
#include "sleepwarp/readings.h"
#include "sleepwarp/rest.h"
#include "sleepwarp/row.h"
#include "sleepwarp/scorer.h"
#include "sleepwarp/status.h"
#include "sleepwarp/tracker.h"
#include "sleepwarp/verdict.h"
#include "sleepwarp/version.h"
#include "sleepwarp/warp.h"

#endif
