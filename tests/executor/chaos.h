/* A model that uses all that a component can, at random. Each entity folds all that it is given
 * into a hash of its history, which it records now and then, and as it is destroyed. */
#ifndef GB_TESTS_EXECUTOR_CHAOS_H
#define GB_TESTS_EXECUTOR_CHAOS_H

#include <stdatomic.h>

#include "trial.h"

/* What the model sees from outside its states, where no rollback reaches. */
typedef struct chaos_watch {
    atomic_long living;   /* Calls of create, less those of destroy. */
    atomic_long mistakes; /* Misaligned data, and repeats of a handler that cannot be undone. */
    _Atomic(gb_executor *) pausing; /* Handlers sometimes pause this, unless it is NULL. */
} chaos_watch;

extern chaos_watch chaos_seen;

/* Seeds take turns at so many tempers. The first does everything. The others leave out what stops a
 * thread from running far ahead, or has it undo all. */
#define TEMPERS 4

trial chaos_trial(uint64_t seed);

#endif
