// The parts that a build can leave out. Defining SLW_NO_X lets the linker drop the code of part X.
#ifndef SLW_BASE_PARTS_H
#define SLW_BASE_PARTS_H

// 0 if SLW_NO_<part> is defined, as nothing, 0 or 1, and otherwise 1. It works in #if and in C.
// A definition pastes into one of the markers, whose comma moves a 0 into second place.
#define SLW_HAS(part) SLW_HAS_EXPAND(SLW_NO_##part)
#define SLW_HAS_EXPAND(value) SLW_HAS_PASTE(value)
#define SLW_HAS_PASTE(value) SLW_HAS_PICK(SLW_HAS_MARKER_##value)
#define SLW_HAS_PICK(marker) SLW_HAS_SECOND(marker 0, 1, ~)
#define SLW_HAS_SECOND(first, second, ...) second
#define SLW_HAS_MARKER_ ~,
#define SLW_HAS_MARKER_0 ~,
#define SLW_HAS_MARKER_1 ~,

// Each signal of model/signals.h is a part. CMake and the Python package read the others from the
// list below, whose lines have the form "SLW_NO_<part>: what it is". Each part that is newer
// than the first release has a budget of its own, in benchmarks/budgets.py.
//
// SLW_NO_BLOCKS: the tracker's store on a block device
// SLW_NO_FILES: the tracker's store in a file system
// SLW_NO_READINGS: heart rate, SpO2 and counts as readings with their times
// SLW_NO_REST: the search for rest periods in wear around the clock
// SLW_NO_NETWORK: the temporal network, as a kind of classifier
// SLW_NO_TRANSITIONS: the transitions between stages
// SLW_NO_VERDICT: the verdict on a night, and the evidence that rows keep for it

#endif
