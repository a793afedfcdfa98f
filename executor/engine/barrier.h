/* Where the threads meet, and pool what each has to say.
 *
 * Each writes its ballot to a cache line of its own and reads the others', so all come to the same
 * verdict after one transfer between cores. Arriving does not block: a thread may work on until the
 * barrier is open. One that waits spins for as long as that has lately paid, and then sleeps. */
#ifndef GB_EXECUTOR_ENGINE_BARRIER_H
#define GB_EXECUTOR_ENGINE_BARRIER_H

#include <stdbool.h>
#include <stdint.h>

typedef struct gb_ballot {
    double next_time; /* A verdict has the least, */
    uint32_t wishes;  /* and the union. */
    uint64_t busy_ns;
} gb_ballot;

typedef struct gb_barrier gb_barrier;

/* One thread's view of it. The caller sets the first two fields, and the rest to zeros. */
typedef struct gb_attendance {
    gb_barrier *barrier;
    uint32_t thread;
    uint32_t arrived; /* The threads before this one are known to have. */
    uint64_t round;
    uint32_t disappointments; /* Lately, spins that ended in sleep. */
} gb_attendance;

/* Threads that outnumber the cores should not spin. NULL when memory runs out. */
gb_barrier *gb_barrier_create(uint32_t threads, bool may_spin);
void gb_barrier_destroy(gb_barrier *barrier); /* Accepts NULL. */

void gb_barrier_arrive(gb_attendance *attendance, gb_ballot ballot);
bool gb_barrier_is_open(gb_attendance *attendance);

/* All that a thread wrote before it arrived is then visible. */
gb_ballot gb_barrier_await(gb_attendance *attendance);

/* Between awaiting and arriving again. */
const gb_ballot *gb_barrier_ballot_of(const gb_attendance *attendance, uint32_t thread);

static inline gb_ballot gb_barrier_pass(gb_attendance *attendance, gb_ballot ballot)
{
    gb_barrier_arrive(attendance, ballot);
    return gb_barrier_await(attendance);
}

#endif
