/* Running ahead: what a thread does while it waits at the barrier.
 *
 * It runs events that will be in the next window, saving each entity first and holding back all
 * that is sent. Events of one window do not affect each other's entities. So where an earlier one
 * arrives after all, only its own entity is rolled back, unless a published event is involved.
 * Whatever cannot be undone stops the thread from running further ahead. */
#ifndef GB_EXECUTOR_ENGINE_AHEAD_H
#define GB_EXECUTOR_ENGINE_AHEAD_H

#include "executor/engine/resident.h"

typedef struct gb_process gb_process;

/* One call of a handler, and how to undo it. */
typedef struct gb_leap {
    gb_resident *resident;
    double time;
    gb_traits traits;
    size_t saved_at;
    size_t saved_size;
    size_t held_at; /* Where its parcels begin. */
} gb_leap;

/* A parcel that has been run, as any number of leaps. */
typedef struct gb_venture {
    gb_parcel *parcel;
    size_t leaps_at;
} gb_venture;

/* Whether it has paid, over a trial of some waits. */
typedef struct gb_payoff {
    uint32_t waits;
    uint64_t kept;
    double lost_ns;
    uint64_t resting; /* Waits until the next trial. */
    uint64_t rest;    /* The length of the last. */
} gb_payoff;

typedef struct gb_ahead {
    bool is_running;
    bool is_blocked; /* The current venture must be undone, and be the last. */
    bool has_published;
    bool is_all_overtaken;
    double limit;  /* No event from this time on may run. */
    double latest; /* Of those that have. */
    uint64_t spent_ns;

    GB_ARRAY(gb_venture) ventures;
    GB_ARRAY(gb_leap) leaps;
    GB_ARRAY(uint8_t) saved;
    GB_ARRAY(gb_parcel *) held;

    gb_executor_policy policy;
    gb_payoff payoff;
    uint64_t ran;
    uint64_t rolled_back;
} gb_ahead;

/* Runs events before the limit until the barrier opens, if that is likely to pay. */
void gb_run_ahead(gb_process *process, double limit);

/* While it is running: before each call of a handler, which must not be made after false. */
bool gb_ahead_save(gb_ahead *ahead, gb_resident *resident, double time);

/* While it is running: takes a parcel that a handler has sent. */
void gb_ahead_hold(gb_process *process, gb_parcel *parcel);

/* For each parcel from another thread that is not later than ahead->latest. */
void gb_ahead_note_straggler(gb_process *process, const gb_parcel *parcel);

/* Then undoes what was overtaken, or all, and sends what the rest has held back. */
void gb_ahead_settle(gb_process *process, bool undoes_all);

void gb_ahead_free(gb_ahead *ahead);

#endif
