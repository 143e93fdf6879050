// The module's class Tracker.
#ifndef TRACKER_H
#define TRACKER_H

void add_tracker(void);

#endif
