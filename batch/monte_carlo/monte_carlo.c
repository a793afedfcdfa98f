#include "batch/monte_carlo/monte_carlo.h"

#include "batch/monte_carlo/deployment.h"

typedef struct monte_carlo {
    gb_study study;
    gb_design design;
    gb_deployment deployment;
    const char *values[GB_MAX_PARAMS]; /* Of the latest plan. */
    gb_digits digits[GB_MAX_PARAMS];
} monte_carlo;

const gb_design *gb_design_of(const gb_study *study)
{
    return &((const monte_carlo *)study)->design;
}

static gb_run_plan plan(gb_study *study, uint32_t run)
{
    monte_carlo *self = (monte_carlo *)study;
    const gb_design *design = &self->design;
    for (size_t i = 0; i < study->parameters; i++) {
        self->values[i] = gb_design_value(design, run, i, &self->digits[i]);
    }
    return (gb_run_plan){.seed = gb_model_seed(design->seed, gb_design_seed_index(design, run)),
                         .values = self->values};
}

static gb_status assign(gb_study *study, const gb_worker_measures *workers, uint32_t count,
                        uint32_t *worker_of, gb_error *err)
{
    const monte_carlo *self = (const monte_carlo *)study;
    return gb_deployment_assign(&self->deployment, &self->design, workers, count, worker_of, err);
}

static void destroy(gb_study *study)
{
    monte_carlo *self = (monte_carlo *)study;
    gb_deployment_free(&self->deployment);
    gb_design_free(&self->design);
    free(self);
}

gb_status gb_monte_carlo_create(const gb_batch *batch, gb_study **out, gb_error *err)
{
    static const gb_study_calls calls = {.plan = plan, .assign = assign, .destroy = destroy};
    *out = NULL;
    const double confidence = batch->sampling.confidence;
    if (!(confidence > 0 && confidence < 1)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--confidence is %g; give a share between 0 and 1, such as 0.95",
                       confidence);
    }
    monte_carlo *self = calloc(1, sizeof *self);
    if (!self) {
        return gb_fail_no_memory(err);
    }
    gb_status status = gb_design_make(batch, &self->design, err);
    if (status == GB_OK) {
        status = gb_deployment_make(batch, &self->design, &self->deployment, err);
    }
    if (status != GB_OK) {
        destroy(&self->study);
        return status;
    }
    self->study = (gb_study){.calls = &calls,
                             .names = self->design.names.items,
                             .parameters = (uint32_t)self->design.names.count,
                             .runs = self->design.runs,
                             .released = self->design.runs,
                             .workers = self->deployment.workers,
                             .warnings = self->design.table.warnings};
    *out = &self->study;
    return GB_OK;
}
