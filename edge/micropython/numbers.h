// The core's constants, so that no Python file repeats them.
#ifndef NUMBERS_H
#define NUMBERS_H

void add_numbers(void);

#endif
