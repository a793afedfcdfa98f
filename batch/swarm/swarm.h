/* The particle swarm as a study: what a user chooses, and what the search has found so far. */
#ifndef GB_BATCH_SWARM_SWARM_H
#define GB_BATCH_SWARM_SWARM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    GB_SWARM_DEFAULT_PARTICLES = 16,
    GB_SWARM_DEFAULT_ITERATIONS = 30,
    GB_SWARM_MAX_PARTICLES = 10000,
    GB_SWARM_MAX_ITERATIONS = 100000,
    GB_SWARM_MAX_REPEATS = 10000
};

/* How the particles of an iteration are shared among the workers. It never changes the search. */
typedef enum gb_sharing {
    GB_SHARING_AUTOMATIC, /* By the machines, then by measured times. Idle workers take over. */
    GB_SHARING_EVEN,      /* The same number for each worker, and no more. */
    GB_SHARING_MANUAL     /* In the proportions of `shares`, and no more. */
} gb_sharing;

/* Zero and NULL select the defaults. */
typedef struct gb_swarm_options {
    const char *objective; /* The result's key: --minimize KEY or --maximize KEY. */
    bool maximize;
    uint32_t particles;  /* --particles N */
    uint32_t iterations; /* --iterations N; the first places the particles. */
    uint32_t repeats;    /* --repeats N: the runs whose mean is a position's value. */
    gb_sharing sharing;  /* --sharing automatic|even|manual */
    const char *shares;  /* --shares 12,4: a number for each worker. It implies manual sharing. */
    const char
        *weights; /* --weights 1,1,1: of speed, free CPU and free memory in automatic sharing. */
} gb_swarm_options;

/* The convergence history has one of these for each finished iteration. Values are the objective's
 * own, also when maximising, and NAN where no particle has one. */
typedef struct gb_swarm_step {
    double best;           /* Of this iteration and all before it. */
    double iteration_best; /* Of this iteration's particles. */
    double median;         /* Of this iteration's particles. */
    double spread;         /* Their mean distance from their centre, with each range taken as 1. */
    uint32_t failed;       /* Particles without a value. */
} gb_swarm_step;

#endif
