/* A second executor, which shares no code with the real one: one thread, one sorted list, and a
 * look at every entity for every event. It runs only components that make no mistakes. */
#ifndef GB_TESTS_EXECUTOR_REFERENCE_H
#define GB_TESTS_EXECUTOR_REFERENCE_H

#include "trial.h"

outcome run_reference(const trial *t);

/* Adds an event to its entity's chain, and gives what that adds to the digest. */
uint64_t extend_chain(uint64_t *chain, double time, uint64_t sender);

#endif
