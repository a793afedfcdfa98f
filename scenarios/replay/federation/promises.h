/* For each place in a series of timestamps, a time that none from there on is below. It lets a
 * replay regulate, though its nodes' messages are merged in the order of the wall's clock.
 *
 * Memory is bounded: in a long series, neighbours share the lower of their promises. */
#ifndef GB_SCENARIOS_REPLAY_FEDERATION_PROMISES_H
#define GB_SCENARIOS_REPLAY_FEDERATION_PROMISES_H

#include "rti-core/protocol/time.h"

#define GB_MOST_PROMISES ((size_t)1 << 20)

/* One of all zeros is empty. GB_ARRAY_FREE frees its steps. */
typedef struct gb_promises {
    GB_ARRAY(gb_instant) steps;
    unsigned shift; /* A step covers 2 to the power of so many places. */
    uint64_t count;
} gb_promises;

bool gb_promises_add(gb_promises *promises, gb_instant time); /* False when memory runs out. */
void gb_promises_finish(gb_promises *promises);

/* GB_NO_INSTANT past the end. */
gb_instant gb_promise_at(const gb_promises *promises, uint64_t place);

#endif
