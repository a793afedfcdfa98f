/* A seeded model that does all that a component can: it publishes, places, addresses and cancels
 * events, moves and drops its regions, and has children, wires, objects and deaths. */
#ifndef GB_TESTS_ADAPTER_ZOO_H
#define GB_TESTS_ADAPTER_ZOO_H

#include "guardband/executor.h"

extern const gb_space zoo_space;

typedef struct zoo {
    uint32_t rovers;
    uint32_t longest_rest; /* Between a rover's turns, in lookaheads. */
} zoo;

/* The argument is a zoo. */
void describe_zoo(gb_executor *executor, const void *argument);

#endif
