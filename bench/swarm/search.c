/* How near the swarm gets to the minima of standard functions with its default 480 runs. Nothing is
 * timed, so the figures are the same on every machine. */
#include <math.h>

#include "base/numbers.h"
#include "batch/swarm/swarm.h"
#include "bench/suites.h"

enum {
    SEEDS = 101,
    MOST_AXES = 20
};

/* The least value of each is 0. */
static double sphere(const double *x, size_t axes)
{
    double sum = 0;
    for (size_t a = 0; a < axes; a++) {
        sum += x[a] * x[a];
    }
    return sum;
}

static double rosenbrock(const double *x, size_t axes)
{
    double sum = 0;
    for (size_t a = 0; a + 1 < axes; a++) {
        sum += 100 * pow(x[a + 1] - x[a] * x[a], 2) + pow(1 - x[a], 2);
    }
    return sum;
}

static double rastrigin(const double *x, size_t axes)
{
    double sum = sphere(x, axes);
    for (size_t a = 0; a < axes; a++) {
        sum += 10 - 10 * cos(2 * M_PI * x[a]);
    }
    return sum;
}

typedef struct problem {
    const char *name;
    double (*function)(const double *x, size_t axes);
    size_t axes;
    const char *bounds;
} problem;

static const problem problems[] = {
    {"sphere-2", sphere, 2, "-4:6"},         {"sphere-20", sphere, 20, "-4:6"},
    {"rosenbrock-2", rosenbrock, 2, "-2:2"}, {"rosenbrock-2-wide", rosenbrock, 2, "-5:10"},
    {"rosenbrock-4", rosenbrock, 4, "-2:2"}, {"rastrigin-2", rastrigin, 2, "-4:6"},
};

static gb_status minimise(const problem *task, uint64_t seed, double *least, gb_error *err)
{
    char texts[MOST_AXES][48];
    const char *params[MOST_AXES];
    for (size_t a = 0; a < task->axes; a++) {
        snprintf(texts[a], sizeof texts[a], "x%zu=%s", a, task->bounds);
        params[a] = texts[a];
    }
    const gb_batch batch = {
        .seed = seed, .params = {.items = params, .count = task->axes}, .swarm.minimize = "value"};
    gb_study *study;
    const gb_status status = gb_swarm_create(&batch, &study, err);
    if (status != GB_OK) {
        return status;
    }
    const char *const *values;
    for (uint32_t run = 0; run < study->runs; run++) {
        values = study->calls->plan(study, run).values;
        double x[MOST_AXES];
        for (size_t a = 0; a < task->axes; a++) {
            x[a] = strtod(values[a], NULL);
        }
        study->calls->record(study, run, task->function(x, task->axes));
    }
    study->calls->best(study, least, &values);
    study->calls->destroy(study);
    return GB_OK;
}

static bool add_value(bench_results *results, const problem *task, const char *variant,
                      double value)
{
    bench_result result = {.suite = "swarm",
                           .name = task->name,
                           .unit = "log10",
                           .guardband = log10(fmax(value, 1e-99))};
    snprintf(result.variant, sizeof result.variant, "-%s", variant);
    return GB_PUSH(results, result);
}

gb_status bench_swarm_search(bench_results *results, FILE *progress, gb_error *err)
{
    for (const problem *task = problems; task < problems + GB_COUNT_OF(problems); task++) {
        if (progress) {
            fprintf(progress, "swarm: %s\n", task->name);
        }
        double found[SEEDS];
        for (uint64_t s = 0; s < SEEDS; s++) {
            const gb_status status = minimise(task, s + 1, &found[s], err);
            if (status != GB_OK) {
                return status;
            }
        }
        if (!add_value(results, task, "median", bench_median(found, SEEDS)) ||
            !add_value(results, task, "worst", found[SEEDS - 1])) {
            return gb_fail_no_memory(err);
        }
    }
    return GB_OK;
}
