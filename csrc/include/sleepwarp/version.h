// The library's version, which is the Python package's. Stored formats and the link have their own.
#ifndef SLEEPWARP_VERSION_H
#define SLEEPWARP_VERSION_H

#include "sleepwarp/status.h"

#define SLW_VERSION_MAJOR 0
#define SLW_VERSION_MINOR 1
#define SLW_VERSION_PATCH 0
#define SLW_VERSION_STRING "0.1.0"

// For #if: 10203 would be 1.2.3.
#define SLW_VERSION (10000 * SLW_VERSION_MAJOR + 100 * SLW_VERSION_MINOR + SLW_VERSION_PATCH)

#endif
