/* A study says which runs a batch has, and which worker each is meant for. It does no I/O. Its runs
 * depend only on the batch's description and on results, never on workers or timing, so that to
 * resume is to make the study again and tell it the stored results.
 *
 * Runs are released in rounds: all at once by Monte Carlo, an iteration at a time by a swarm. The
 * director assigns a round, plans and runs it, and records each run, in any order. */
#ifndef GB_BATCH_STUDY_H
#define GB_BATCH_STUDY_H

#include "batch/batch.h"

#define GB_ANY_WORKER UINT32_MAX

/* The first member of each kind's own struct. */
typedef struct gb_study gb_study;

typedef struct gb_run_plan {
    uint64_t seed;
    const char *const *values; /* One for each parameter. They last until the next plan. */
} gb_run_plan;

/* What is known of a worker. Figures that are not known are 0. */
typedef struct gb_worker_measures {
    bool is_lost;        /* It can run nothing. At least one worker is not. */
    double speed;        /* Of its machine, in a unit that all workers share. */
    double free_cpu;     /* The share of its machine that is idle, from 0 to 1. */
    double free_bytes;   /* Of its machine's memory. */
    uint32_t runs;       /* That it has done since it started, */
    double seconds;      /* and the time that they took. */
    uint32_t round_runs; /* The same for the last round alone. */
    double round_seconds;
} gb_worker_measures;

typedef struct gb_study_calls {
    /* For any run that has been released, however long ago. */
    gb_run_plan (*plan)(gb_study *study, uint32_t run);

    /* Fills worker_of[run - round_start] for each run of the present round, with a worker below
     * count or GB_ANY_WORKER. A worker takes its runs in order of number. The director asks once a
     * round, and again after resuming, perhaps with another count. It gives a lost worker's runs to
     * others by itself. Fails if the user's map does not fit so many workers. */
    gb_status (*assign)(gb_study *study, const gb_worker_measures *workers, uint32_t count,
                        uint32_t *worker_of, gb_error *err);

    /* Once for each run of the present round: the objective's value, or NAN if the run failed for
     * good. The round's last one releases the next. NULL if results do not steer the study. */
    void (*record)(gb_study *study, uint32_t run, double value);

    /* The best objective so far, and its parameters, as in a plan. False while there is none.
     * NULL for a study with no objective. */
    bool (*best)(gb_study *study, double *value, const char *const **values);

    void (*destroy)(gb_study *study);
} gb_study_calls;

struct gb_study {
    const gb_study_calls *calls;
    const char *const *names; /* Of the parameters. */
    uint32_t parameters;
    uint32_t runs;         /* Of the whole batch: from 1 to GB_BATCH_MAX_RUNS. */
    uint32_t round_start;  /* The present round's first run, */
    uint32_t released;     /* and the one after its last. */
    const char *objective; /* A number that each result must have, or the run fails. Or NULL. */
    bool allows_takeover;  /* A worker with no runs left takes the last of another's. */
    uint32_t workers;      /* As many as the user has dealt the runs to by hand, or 0. */
    gb_words warnings;     /* Of what had to be guessed in the description. */
};

/* What makes a study: gb_monte_carlo_create in batch/monte_carlo/monte_carlo.h, and gb_swarm_create
 * in batch/swarm/swarm.h. Each checks its part of the description, which outlives the study. */

#endif
