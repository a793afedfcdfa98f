/* Which worker each sample is meant for. It has no bearing on results. */
#ifndef GB_BATCH_MONTE_CARLO_DEPLOYMENT_H
#define GB_BATCH_MONTE_CARLO_DEPLOYMENT_H

#include "batch/monte_carlo/design.h"

typedef enum gb_deployment_kind {
    GB_DEPLOY_SPREAD, /* One sample after another, each over all workers. */
    GB_DEPLOY_SAMPLE, /* Each sample on one worker, dealt in turn. */
    GB_DEPLOY_MANUAL
} gb_deployment_kind;

typedef struct gb_deployment {
    gb_deployment_kind kind;
    uint32_t *worker_of; /* By sample, if manual. */
    uint32_t workers;    /* One more than the highest of those, or 0. */
} gb_deployment;

/* Free *out, also on failure. */
gb_status gb_deployment_make(const gb_batch *batch, const gb_design *design, gb_deployment *out,
                             gb_error *err);
void gb_deployment_free(gb_deployment *deployment);

/* As a study's assign. */
gb_status gb_deployment_assign(const gb_deployment *deployment, const gb_design *design,
                               const gb_worker_measures *workers, uint32_t count,
                               uint32_t *worker_of_run, gb_error *err);

#endif
