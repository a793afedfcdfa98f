#include "batch/swarm/sharing.h"

#include <inttypes.h>
#include <math.h>

#include "base/numbers.h"

#define MOST_PROPORTION 1e9

enum {
    FIGURES = 3 /* Of a machine: speed, free CPU and free memory. */
};

typedef struct portion {
    double rate; /* Only the ratios matter. */
    uint32_t runs;
} portion;

static gb_status parse_proportions(const char *option, const char *text, const char *example,
                                   gb_proportions *out, gb_error *err)
{
    double sum = 0;
    for (const char *next = text;;) {
        char *end;
        const double number = strtod(next, &end);
        if (end == next || !(number >= 0 && number <= MOST_PROPORTION) || (*end && *end != ',')) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "%s takes numbers from 0 to %.0f with commas between, as in %s, "
                           "not '%.60s'",
                           option, MOST_PROPORTION, example, text);
        }
        if (!GB_PUSH(out, number)) {
            return gb_fail_no_memory(err);
        }
        sum += number;
        if (!*end) {
            break;
        }
        next = end + 1;
    }
    return sum > 0 ? GB_OK
                   : gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                             "%s has only zeros; make at least one number larger", option);
}

static gb_status parse_kind(const gb_batch_swarm *options, gb_sharing_kind *kind, gb_error *err)
{
    static const char *const names[] = {[GB_SHARING_AUTOMATIC] = "auto",
                                        [GB_SHARING_EVEN] = "even",
                                        [GB_SHARING_MANUAL] = "manual"};
    if (!options->sharing) {
        *kind = options->shares ? GB_SHARING_MANUAL : GB_SHARING_AUTOMATIC;
        return GB_OK;
    }
    for (size_t k = 0; k < GB_COUNT_OF(names); k++) {
        if (strcmp(options->sharing, names[k]) == 0) {
            *kind = (gb_sharing_kind)k;
            return GB_OK;
        }
    }
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "--share takes auto, even or manual, not '%.60s'",
                   options->sharing);
}

static gb_status check_workers(const gb_sharing *sharing, uint32_t count, gb_error *err)
{
    if (sharing->kind == GB_SHARING_MANUAL && sharing->shares.count != count) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--shares needs a number for each worker, but has %zu for %" PRIu32
                       "; give --jobs %zu",
                       sharing->shares.count, count, sharing->shares.count);
    }
    return GB_OK;
}

static gb_status parse_shares(const gb_batch *batch, gb_sharing *out, gb_error *err)
{
    if (!batch->swarm.shares) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--share manual needs each worker's share; add them, as in --shares 12,4");
    }
    gb_status status =
        parse_proportions("--shares", batch->swarm.shares, "12,4", &out->shares, err);
    if (status == GB_OK && out->shares.count > GB_BATCH_MAX_JOBS) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--shares has %zu numbers, and a batch has at most %d workers; give fewer",
                       out->shares.count, GB_BATCH_MAX_JOBS);
    }
    return status == GB_OK && batch->jobs > 0 ? check_workers(out, batch->jobs, err) : status;
}

static gb_status parse_weights(const char *text, gb_sharing *out, gb_error *err)
{
    gb_status status = parse_proportions("--weights", text, "2,1,1", &out->weights, err);
    if (status == GB_OK && out->weights.count != FIGURES) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--weights takes three numbers, for speed, free CPU and free memory, as in "
                       "2,1,1, not '%.60s'",
                       text);
    }
    return status;
}

gb_status gb_sharing_parse(const gb_batch *batch, gb_sharing *out, gb_error *err)
{
    const gb_batch_swarm *options = &batch->swarm;
    *out = (gb_sharing){0};
    gb_status status = parse_kind(options, &out->kind, err);
    if (status != GB_OK) {
        return status;
    }
    if (options->shares && out->kind != GB_SHARING_MANUAL) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--shares is for manual sharing; leave out either it or --share");
    }
    if (options->weights && out->kind != GB_SHARING_AUTOMATIC) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--weights is for automatic sharing; leave it out, or use --share auto");
    }
    if (out->kind == GB_SHARING_MANUAL) {
        return parse_shares(batch, out, err);
    }
    return parse_weights(options->weights ? options->weights : "1,1,1", out, err);
}

void gb_sharing_free(gb_sharing *sharing)
{
    GB_ARRAY_FREE(&sharing->shares);
    GB_ARRAY_FREE(&sharing->weights);
}

static double figure_of(const gb_worker_measures *worker, size_t figure)
{
    const double figures[FIGURES] = {worker->speed, worker->free_cpu, worker->free_bytes};
    return worker->is_lost ? 0 : figures[figure];
}

/* Before any run has been timed: the weighted sum of a worker's part of each figure's total. */
static void rate_by_machines(const gb_proportions *weights, const gb_worker_measures *workers,
                             uint32_t count, portion *portions)
{
    for (size_t f = 0; f < FIGURES; f++) {
        double total = 0;
        for (uint32_t w = 0; w < count; w++) {
            total += figure_of(&workers[w], f);
        }
        for (uint32_t w = 0; total > 0 && w < count; w++) {
            portions[w].rate += weights->items[f] * figure_of(&workers[w], f) / total;
        }
    }
}

/* Runs a second, in the last round if it had any then. 0 if it has never been timed. */
static double measured_rate(const gb_worker_measures *worker)
{
    if (worker->is_lost) {
        return 0;
    }
    if (worker->round_runs > 0 && worker->round_seconds > 0) {
        return worker->round_runs / worker->round_seconds;
    }
    return worker->seconds > 0 ? worker->runs / worker->seconds : 0;
}

/* So that all finish together. One that has not been timed is taken for average. False if none has.
 */
static bool rate_by_times(const gb_worker_measures *workers, uint32_t count, portion *portions)
{
    double total = 0;
    uint32_t timed = 0;
    for (uint32_t w = 0; w < count; w++) {
        portions[w].rate = measured_rate(&workers[w]);
        total += portions[w].rate;
        timed += portions[w].rate > 0;
    }
    for (uint32_t w = 0; timed > 0 && w < count; w++) {
        portions[w].rate = portions[w].rate > 0 ? portions[w].rate : total / timed;
    }
    return timed > 0;
}

/* Takes the rate from lost workers. If that leaves none with any, the others share evenly. */
static double total_rate(const gb_worker_measures *workers, uint32_t count, portion *portions)
{
    double total = 0;
    for (uint32_t w = 0; w < count; w++) {
        portions[w].rate = workers[w].is_lost ? 0 : portions[w].rate;
        total += portions[w].rate;
    }
    const bool is_even = total == 0;
    for (uint32_t w = 0; is_even && w < count; w++) {
        portions[w].rate = workers[w].is_lost ? 0 : 1;
        total += portions[w].rate;
    }
    return total;
}

/* Shares are rounded down, and each run left over goes to the worker that would finish it first.
 * No other whole numbers end the round sooner. */
static void apportion(portion *portions, uint32_t count, double total, uint32_t runs)
{
    uint32_t given = 0;
    for (uint32_t w = 0; w < count; w++) {
        portions[w].runs = (uint32_t)(runs * (portions[w].rate / total));
        given += portions[w].runs;
    }
    for (; given < runs; given++) {
        portion *first = portions;
        for (portion *other = portions + 1; other < portions + count; other++) {
            if ((other->runs + 1) * first->rate < (first->runs + 1) * other->rate) {
                first = other;
            }
        }
        first->runs++;
    }
}

gb_status gb_sharing_assign(const gb_sharing *sharing, const gb_worker_measures *workers,
                            uint32_t count, uint32_t runs, uint32_t *worker_of, gb_error *err)
{
    gb_status status = check_workers(sharing, count, err);
    if (status != GB_OK) {
        return status;
    }
    portion *portions = calloc(count, sizeof *portions);
    if (!portions) {
        return gb_fail_no_memory(err);
    }
    if (sharing->kind != GB_SHARING_AUTOMATIC) {
        for (uint32_t w = 0; w < count; w++) {
            portions[w].rate = sharing->kind == GB_SHARING_MANUAL ? sharing->shares.items[w] : 1;
        }
    } else if (!rate_by_times(workers, count, portions)) {
        rate_by_machines(&sharing->weights, workers, count, portions);
    }
    apportion(portions, count, total_rate(workers, count, portions), runs);
    for (uint32_t w = 0, run = 0; w < count; w++) {
        for (uint32_t i = 0; i < portions[w].runs; i++) {
            worker_of[run++] = w;
        }
    }
    free(portions);
    return GB_OK;
}
