#include "batch/slurm/slurm.h"

#include "base/numbers.h"
#include "batch/slurm/job.h"
#include "batch/slurm/shipment.h"

typedef struct seat {
    uint32_t node;
    bool was_taken; /* In this allocation. To be launched again, its worker must have been lost. */
} seat;

typedef struct slurm_engine {
    gb_batch_engine engine;
    gb_slurm_client client;
    gb_slurm_allocation allocation;
    gb_slurm_shipment shipment;
    GB_ARRAY(seat) seats; /* By worker. */
    gb_argv command;      /* Of the latest launch. */
    gb_argv environment;
    gb_error ending; /* Why there will be no allocation any more, unless its code is GB_OK. */
} slurm_engine;

static uint32_t count_workers(const slurm_engine *slurm)
{
    const gb_engine_request *request = &slurm->client.request;
    if (request->batch->jobs > 0) {
        return request->batch->jobs;
    }
    const char *tasks = slurm->allocation.is_borrowed ? getenv("SLURM_NTASKS") : NULL;
    uint64_t count = tasks ? strtoul(tasks, NULL, 10) : 0;
    if (count == 0) {
        GB_EACH (const gb_slurm_node, node, &slurm->allocation.nodes) {
            count += node->cpus;
        }
    }
    return (uint32_t)GB_CLAMP(count, 1, GB_MIN(request->most_workers, GB_BATCH_MAX_JOBS));
}

/* Each worker in turn goes to the node with the fewest workers for its CPUs. */
static gb_status seat_workers(slurm_engine *slurm, gb_error *err)
{
    const gb_slurm_node *nodes = slurm->allocation.nodes.items;
    uint64_t *seated = calloc(slurm->allocation.nodes.count, sizeof *seated);
    if (!seated || !GB_EXTEND(&slurm->seats, slurm->engine.workers)) {
        free(seated);
        return gb_fail_no_memory(err);
    }
    GB_EACH (seat, place, &slurm->seats) {
        uint32_t best = 0;
        for (uint32_t i = 1; i < slurm->allocation.nodes.count; i++) {
            if (seated[i] * nodes[best].cpus < seated[best] * nodes[i].cpus) {
                best = i;
            }
        }
        seated[best]++;
        *place = (seat){.node = best};
    }
    free(seated);
    return GB_OK;
}

/* A model that calls guardband by name finds the copy, if there is one. */
static gb_status make_environment(slurm_engine *slurm, gb_error *err)
{
    const char *copy = slurm->shipment.guardband;
    GB_EACH (char *, variable, &slurm->client.environment.words) {
        if (copy && strncmp(*variable, "PATH=", strlen("PATH=")) == 0) {
            gb_argv_format(&slurm->environment, "%s:%.*s", *variable,
                           (int)(strrchr(copy, '/') - copy), copy);
        } else {
            GB_ARGV_ADD(&slurm->environment, *variable);
        }
    }
    return slurm->environment.failed ? gb_fail_no_memory(err) : GB_OK;
}

static void give_back_nodes(slurm_engine *slurm)
{
    gb_slurm_allocation_close(&slurm->allocation);
    gb_slurm_shipment_free(&slurm->shipment);
    gb_argv_free(&slurm->environment);
}

static gb_status get_nodes(slurm_engine *slurm, gb_error *err)
{
    gb_status status = gb_slurm_allocation_open(&slurm->client, &slurm->allocation, err);
    if (status == GB_OK) {
        status = gb_slurm_ship(&slurm->client, &slurm->allocation, &slurm->shipment, err);
    }
    if (status != GB_OK) {
        return status;
    }
    if (slurm->engine.workers == 0) {
        slurm->engine.workers = count_workers(slurm);
    }
    status = seat_workers(slurm, err);
    return status == GB_OK ? make_environment(slurm, err) : status;
}

static const char *node_of(const slurm_engine *slurm, uint32_t worker)
{
    return slurm->allocation.nodes.items[slurm->seats.items[worker].node].name;
}

/* Finds out why a worker was lost, and gets a new allocation if the old one has ended. */
static gb_status recover(slurm_engine *slurm, uint32_t worker, gb_error *err)
{
    bool has_lost_node;
    gb_status status = gb_slurm_job_has_lost(&slurm->client, slurm->allocation.job,
                                             node_of(slurm, worker), &has_lost_node, err);
    if (status != GB_OK) {
        return status;
    }
    /* Asked second, since a job that has ended has lost its nodes too. */
    bool has_ended;
    gb_error cause;
    status = gb_slurm_allocation_check(&slurm->client, &slurm->allocation, &has_ended, &cause);
    if (status == GB_OK && has_ended) {
        give_back_nodes(slurm);
        status = get_nodes(slurm, &cause);
    }
    if (status != GB_OK) {
        slurm->ending = cause;
        return gb_fail(err, status, "%s", cause.message);
    }
    if (has_lost_node && !has_ended) {
        return gb_fail(err, GB_ERR_SYSTEM, "node %s has failed; `sinfo -R` says why",
                       node_of(slurm, worker));
    }
    return GB_OK;
}

static gb_status launch(gb_batch_engine *engine, uint32_t worker, gb_launch *out, gb_error *err)
{
    slurm_engine *slurm = (slurm_engine *)engine;
    if (slurm->ending.code != GB_OK) {
        return gb_fail(err, slurm->ending.code, "%s", slurm->ending.message);
    }
    const gb_status status =
        slurm->seats.items[worker].was_taken ? recover(slurm, worker, err) : GB_OK;
    if (status != GB_OK) {
        return status;
    }
    slurm->seats.items[worker].was_taken = true;

    const gb_slurm_shipment *shipment = &slurm->shipment;
    gb_argv *line = &slurm->command;
    gb_argv_free(line);
    gb_slurm_add_srun(line, slurm->allocation.job);
    gb_argv_format(line, "--nodelist=%s", node_of(slurm, worker));
    GB_ARGV_ADD(line, "--nodes=1", "--ntasks=1",
                shipment->guardband ? shipment->guardband : slurm->client.request.guardband,
                "batch", "worker");
    *out = (gb_launch){.command = (const char *const *)line->words.items,
                       .environment = (const char *const *)slurm->environment.words.items,
                       .program = shipment->program,
                       .inputs = (const char *const *)shipment->inputs.items,
                       .scratch = slurm->allocation.folder};
    return line->failed ? gb_fail_no_memory(err) : GB_OK;
}

static void destroy(gb_batch_engine *engine)
{
    slurm_engine *slurm = (slurm_engine *)engine;
    give_back_nodes(slurm);
    gb_slurm_client_free(&slurm->client);
    gb_argv_free(&slurm->command);
    GB_ARRAY_FREE(&slurm->seats);
    free(slurm);
}

gb_status gb_slurm_engine_create(const gb_engine_request *request, gb_batch_engine **out,
                                 gb_error *err)
{
    static const gb_engine_calls calls = {.launch = launch, .destroy = destroy};
    *out = NULL;
    slurm_engine *slurm = calloc(1, sizeof *slurm);
    if (!slurm) {
        return gb_fail_no_memory(err);
    }
    slurm->engine.calls = &calls;
    gb_status status = gb_slurm_client_init(request, &slurm->client, err);
    if (status == GB_OK) {
        status = gb_slurm_cancel_old_jobs(&slurm->client, err);
    }
    if (status == GB_OK) {
        status = get_nodes(slurm, err);
    }
    if (status != GB_OK) {
        destroy(&slurm->engine);
        return status;
    }
    *out = &slurm->engine;
    return GB_OK;
}
