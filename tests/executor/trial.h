/* A scenario as plain data, so that the executor and the reference can each run it. */
#ifndef GB_TESTS_EXECUTOR_TRIAL_H
#define GB_TESTS_EXECUTOR_TRIAL_H

#include "base/array.h"
#include "guardband/executor.h"

enum {
    MOST_LISTED = 8,
    SETUPS = 36 /* 1, 2, 4 and 8 threads, with each policy of balancing and of running ahead. */
};

typedef struct deafness {
    const char *listener;
    const char *sender;
} deafness;

/* Each list ends with an item of all zeros. */
typedef struct trial {
    const gb_component *components[MOST_LISTED];
    gb_population populations[MOST_LISTED];
    deafness ignored[MOST_LISTED];
    gb_wire wires[MOST_LISTED];
    const gb_space *space;
    double lookahead;
    uint64_t seed;
    double until;
} trial;

#define POPULATION(...)                                                                            \
    {                                                                                              \
        .struct_size = sizeof(gb_population), __VA_ARGS__                                          \
    }

typedef struct noted_record {
    double time;
    uint64_t entity;
    size_t size;
    uint64_t hash;
} noted_record;

typedef struct outcome {
    GB_ARRAY(noted_record) records;
    gb_executor_totals totals; /* As the run ends, before it is stopped. */
} outcome;

gb_executor_options setup(uint32_t threads, gb_executor_policy run_ahead,
                          gb_executor_policy balance);
gb_executor_options nth_setup(size_t n);

/* An on_record whose context is an outcome. */
void note_record(void *context, const gb_record *record);

/* Describes the trial to a new executor, whose records go to *out unless that is NULL. */
gb_status try_to_describe(const trial *t, gb_executor_options options, outcome *out,
                          gb_executor **executor, gb_error *err);
gb_executor *describe(const trial *t, gb_executor_options options, outcome *out);

gb_executor_totals totals_of(const gb_executor *executor);

/* Runs what is left of a started trial, and stops. */
void finish(gb_executor *executor, const trial *t, outcome *out);

outcome run_trial(const trial *t, gb_executor_options options);

/* The first failure of a trial that must have one. */
gb_error failure_of(const trial *t, gb_executor_options options);

/* Names the seed, the setup and the first difference, if there is one. */
void assert_same_outcome(const outcome *actual, const outcome *expected, const trial *t,
                         gb_executor_options options);

void free_outcome(outcome *o);

/* Fails the test with the message, unless the status is GB_OK. */
void assert_succeeded(gb_status status, const gb_error *err);

#endif
