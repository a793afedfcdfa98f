#include "batch/monte_carlo/deployment.h"

#include "base/numbers.h"
#include "table/number.h"

#define refuse(err, ...) gb_fail(err, GB_ERR_INVALID_ARGUMENT, __VA_ARGS__)

static bool scan_index(const char **at, uint32_t *index)
{
    *at = gb_skip_blanks(*at);
    if (!gb_is_digit(**at)) {
        return false;
    }
    char *end;
    const unsigned long long number = strtoull(*at, &end, 10);
    *index = (uint32_t)number;
    *at = gb_skip_blanks(end);
    return number < GB_ANY_WORKER;
}

static bool skip(const char **at, char mark)
{
    const bool is_there = **at == mark;
    *at += is_there;
    return is_there;
}

typedef struct placing {
    uint32_t first;
    uint32_t last;
    uint32_t worker;
} placing;

/* FIRST-LAST:WORKER, SAMPLE:WORKER, or just the worker of the next sample. */
static bool scan_placing(const char **at, uint32_t next, placing *out)
{
    uint32_t number;
    if (!scan_index(at, &number)) {
        return false;
    }
    if (**at != '-' && **at != ':') {
        *out = (placing){.first = next, .last = next, .worker = number};
        return true;
    }
    *out = (placing){.first = number, .last = number};
    return (!skip(at, '-') || scan_index(at, &out->last)) && out->first <= out->last &&
           skip(at, ':') && scan_index(at, &out->worker);
}

static gb_status read_map(const char *map, uint32_t samples, uint32_t *worker_of, gb_error *err)
{
    for (uint32_t sample = 0; sample < samples; sample++) {
        worker_of[sample] = GB_ANY_WORKER;
    }
    const char *at = map;
    uint32_t next = 0;
    do {
        placing item;
        if (!scan_placing(&at, next, &item) || (*at && *at != ',')) {
            return refuse(err,
                          "--map '%s' cannot be read; give a worker for each sample, as in 0,0,1, "
                          "or for ranges, as in 0-9:0,10-19:1",
                          GB_SHOWN(map));
        }
        if (item.last >= samples) {
            return refuse(err, "--map places sample %u, and the last is %u; count them from 0",
                          item.last, samples - 1);
        }
        for (next = item.first; next <= item.last; next++) {
            if (worker_of[next] != GB_ANY_WORKER) {
                return refuse(err, "--map places sample %u twice; keep one", next);
            }
            worker_of[next] = item.worker;
        }
    } while (skip(&at, ','));
    for (uint32_t sample = 0; sample < samples; sample++) {
        if (worker_of[sample] == GB_ANY_WORKER) {
            return refuse(err, "--map leaves out sample %u; place each from 0 to %u", sample,
                          samples - 1);
        }
    }
    return GB_OK;
}

static gb_status check_fit(const uint32_t *worker_of, uint32_t samples, uint32_t workers,
                           gb_error *err)
{
    for (uint32_t sample = 0; sample < samples; sample++) {
        if (worker_of[sample] >= workers) {
            return refuse(err,
                          "sample %u is mapped to worker %u, and the last worker is %u; count them "
                          "from 0, or give more --jobs",
                          sample, worker_of[sample], workers - 1);
        }
    }
    return GB_OK;
}

static gb_status choose_kind(const char *name, bool has_map, gb_deployment_kind *out, gb_error *err)
{
    static const char *const names[] = {[GB_DEPLOY_SPREAD] = "spread",
                                        [GB_DEPLOY_SAMPLE] = "sample",
                                        [GB_DEPLOY_MANUAL] = "manual"};
    *out = has_map ? GB_DEPLOY_MANUAL : GB_DEPLOY_SPREAD;
    if (!name) {
        return GB_OK;
    }
    size_t kind = 0;
    while (kind < GB_COUNT_OF(names) && strcmp(name, names[kind]) != 0) {
        kind++;
    }
    if (kind == GB_COUNT_OF(names)) {
        return refuse(err, "--deploy '%s' is unknown; use spread, sample or manual",
                      GB_SHOWN(name));
    }
    *out = (gb_deployment_kind)kind;
    return *out == GB_DEPLOY_MANUAL && !has_map
               ? refuse(err, "--deploy manual needs a map; give --map 0,0,1 or a --table with the "
                             "column 'worker'")
               : GB_OK;
}

gb_status gb_deployment_make(const gb_batch *batch, const gb_design *design, gb_deployment *out,
                             gb_error *err)
{
    *out = (gb_deployment){0};
    const char *map = batch->sampling.map;
    const uint32_t *listed = design->table.workers.items;
    gb_status status = choose_kind(batch->sampling.deployment, map || listed, &out->kind, err);
    if (status != GB_OK) {
        return status;
    }
    if (out->kind != GB_DEPLOY_MANUAL) {
        return map ? refuse(err, "--map is for --deploy manual; leave one of them out") : GB_OK;
    }
    out->worker_of = calloc(design->samples, sizeof *out->worker_of);
    if (!out->worker_of) {
        return gb_fail_no_memory(err);
    }
    if (map) {
        status = read_map(map, design->samples, out->worker_of, err);
    } else if (listed) {
        memcpy(out->worker_of, listed, design->samples * sizeof *listed);
    }
    for (uint32_t sample = 0; sample < design->samples && status == GB_OK; sample++) {
        out->workers = GB_MAX(out->workers, out->worker_of[sample] + 1);
    }
    const uint32_t workers = batch->jobs ? batch->jobs : GB_BATCH_MAX_JOBS;
    return status == GB_OK ? check_fit(out->worker_of, design->samples, workers, err) : status;
}

void gb_deployment_free(gb_deployment *deployment)
{
    free(deployment->worker_of);
}

gb_status gb_deployment_assign(const gb_deployment *deployment, const gb_design *design,
                               const gb_worker_measures *workers, uint32_t count,
                               uint32_t *worker_of_run, gb_error *err)
{
    uint32_t turn = count - 1;
    uint32_t run = 0;
    for (uint32_t sample = 0; sample < design->samples; sample++) {
        uint32_t worker = GB_ANY_WORKER;
        if (deployment->kind == GB_DEPLOY_MANUAL) {
            worker = deployment->worker_of[sample];
        } else if (deployment->kind == GB_DEPLOY_SAMPLE) {
            do {
                worker = turn = (turn + 1) % count;
            } while (workers[worker].is_lost);
        }
        for (const uint32_t end = gb_design_first_run(design, sample + 1); run < end; run++) {
            worker_of_run[run] = worker;
        }
    }
    return deployment->kind == GB_DEPLOY_MANUAL
               ? check_fit(deployment->worker_of, design->samples, count, err)
               : GB_OK;
}
