/* Decides when the threads' loads differ enough to move entities.
 *
 * Left to itself, it takes as its threshold the larger of two: the difference that chance alone
 * would give, from how the loads have wavered, and the one at which the time lost would have paid
 * for an exchange twice over. */
#ifndef GB_EXECUTOR_ENGINE_BALANCER_H
#define GB_EXECUTOR_ENGINE_BALANCER_H

#include "guardband/executor.h"

typedef struct gb_load {
    uint64_t busy_ns; /* In all, at the last look. */
    double share;     /* In the last look, over the mean. */
    double recent_ns; /* Since the last exchange, with older looks counting less. */
} gb_load;

/* The caller sets the first four fields, and the rest to zeros. */
typedef struct gb_balancer {
    gb_executor_policy policy;
    double threshold; /* Of GB_POLICY_ON. */
    uint32_t threads;
    double exchange_ns; /* A guess, until there has been one. */

    gb_load loads[GB_MAX_THREADS];
    double looks;    /* Since the last exchange, weighted like the loads. */
    double wavering; /* The mean change of a share from one look to the next. */
} gb_balancer;

/* Takes each thread's busy time so far, and says whether to exchange. */
bool gb_balancer_look(gb_balancer *balancer, const uint64_t *busy_ns);

/* How far two threads' recent loads may differ. */
double gb_balancer_tolerance_ns(const gb_balancer *balancer);

void gb_balancer_note_exchange(gb_balancer *balancer, uint64_t took_ns);

#endif
