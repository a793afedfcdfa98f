#include "batch/director/kinds.h"

#include "batch/local/local.h"
#include "batch/monte_carlo/monte_carlo.h"
#include "batch/slurm/slurm.h"
#include "batch/swarm/swarm.h"

gb_status gb_make_study(const gb_batch *batch, gb_study **out, gb_error *err)
{
    if (strcmp(batch->kind, "monte-carlo") == 0) {
        return gb_monte_carlo_create(batch, out, err);
    }
    if (strcmp(batch->kind, "pso") == 0) {
        return gb_swarm_create(batch, out, err);
    }
    return gb_fail(
        err, GB_ERR_INVALID_INPUT,
        "this guardband has no batch of the kind '%.64s'; use the version that started it",
        batch->kind);
}

gb_status gb_find_batch_engine(const char *name, gb_engine_maker **out, gb_error *err)
{
    if (strcmp(name, "local") == 0) {
        *out = gb_local_engine_create;
    } else if (strcmp(name, "slurm") == 0) {
        *out = gb_slurm_engine_create;
    } else {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--engine cannot be '%.64s'; give local or slurm", name);
    }
    return GB_OK;
}
