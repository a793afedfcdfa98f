/* A clock that runs too fast, so that a short run reviews its loads and moves its entities as often
 * as a long one. Link with --wrap=gb_clock_now_ns. */
#ifndef GB_TESTS_EXECUTOR_HASTE_H
#define GB_TESTS_EXECUTOR_HASTE_H

#include <stdint.h>

/* Call it while no run is started. */
void hasten_clock(uint64_t factor);

#endif
