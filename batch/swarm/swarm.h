/* The particle swarm as a study. A round is an iteration, and its runs go by particle, then by
 * repeat. */
#ifndef GB_BATCH_SWARM_SWARM_H
#define GB_BATCH_SWARM_SWARM_H

#include "batch/study.h"

#define GB_SWARM_DEFAULT_PARTICLES 16
#define GB_SWARM_DEFAULT_ITERATIONS 30
#define GB_SWARM_MAX_PARTICLES 10000
#define GB_SWARM_MAX_AXES 100              /* Parameters that have more than one value. */
#define GB_SWARM_MAX_COORDINATES 100000000 /* Particles times iterations times axes. */

/* The convergence history has one of these for each finished iteration. Values are the objective's
 * own, also when maximising, and NAN where no particle has one. */
typedef struct gb_swarm_step {
    double best;           /* Of this iteration and all before it. */
    double iteration_best; /* Of this iteration's particles. */
    double median;         /* Of this iteration's particles. */
    double spread;   /* Their root-mean-square distance from their centre, with ranges of 1. */
    uint32_t failed; /* Particles without a value. */
} gb_swarm_step;

gb_status gb_swarm_create(const gb_batch *batch, gb_study **out, gb_error *err);

/* Of a study that gb_swarm_create made. The steps last as long as the study. */
const gb_swarm_step *gb_swarm_history(const gb_study *study, uint32_t *count);

#endif
