// Two places in flash for a model. An update goes into the one that is not in use, and counts only
// once it is whole and checked.
#ifndef SLOTS_H
#define SLOTS_H

#include "sleepwarp/model.h"

// Finds the newest valid model.
void slots_open(void);

// The model in use, or NULL. The size is that of its slot.
const uint8_t *slots_blob(size_t *size);

// Offset 0 starts anew. SLW_ERR_FULL if the slot is too small.
slw_status_t slots_put(uint32_t offset, const uint8_t *bytes, uint32_t size);

// Ends what was put, and loads it. SLW_ERR_ORDER if nothing was.
slw_status_t slots_check(slw_model_t *model);

// After a check that passed: uses that model from now on.
void slots_switch(void);

#endif
