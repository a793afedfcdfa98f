/* Computing that takes a known time. It never looks at a clock, so a thread that has lost its core
 * gets none of it done. */
#ifndef GB_SCENARIOS_PHOLD_WORK_H
#define GB_SCENARIOS_PHOLD_WORK_H

#include <stdint.h>

void gb_work(uint64_t rounds);

/* The first call in a process measures it, which takes about 20 ms. */
double gb_work_rounds_per_us(void);

#endif
