#include "scenarios/tune/pool.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "scenarios/run/books.h"

#define REPORT_EVERY_NS (20 * GB_MILLISECOND)

typedef struct pool {
    const gb_scenario *scenario;
    const gb_run_options *options;
    gb_run_result *candidates;
    size_t count;
    uint32_t other_seeds; /* That the candidates take in turn. 0 keeps that of the options. */
    atomic_size_t next;
    atomic_size_t steps_played; /* By all candidates together. */
    atomic_uint working;        /* Threads. */
    atomic_bool has_failed;
    gb_error failure; /* Written by whoever sets has_failed, and read after the joins. */
} pool;

typedef struct worker {
    pool *pool;
    bool is_callers_thread;
    size_t steps_counted; /* Of its current candidate. */
} worker;

static void fail(pool *shared, const gb_error *failure)
{
    if (!atomic_exchange(&shared->has_failed, true)) {
        shared->failure = *failure;
    }
}

static void report(pool *shared)
{
    double steps = (double)shared->count * (double)shared->scenario->script->steps.count;
    char activity[48];
    snprintf(activity, sizeof activity, "Trying %zu setting%s", shared->count,
             shared->count == 1 ? "" : "s");
    gb_progress progress = {.activity = activity,
                            .done = (double)atomic_load(&shared->steps_played) / steps};
    gb_error failure;
    if (gb_observer_report(shared->options->observer, &progress, &failure) != GB_OK) {
        fail(shared, &failure);
    }
}

static void count_steps(worker *self, size_t steps_played)
{
    atomic_fetch_add(&self->pool->steps_played, steps_played - self->steps_counted);
    self->steps_counted = steps_played;
}

static bool follow(void *context, const gb_progress *progress)
{
    worker *self = context;
    count_steps(self, progress->steps_played);
    if (self->is_callers_thread) {
        report(self->pool);
    }
    return !atomic_load(&self->pool->has_failed);
}

/* The bands of aru wander with where its periods end. No seed moves those ends, but a real clock
 * does. So the period is 1% longer, 1% shorter, 2% longer and so on. */
static void vary(gb_run_options *options, uint32_t turn)
{
    const uint32_t percent = 1 + turn / 2;
    const double factor = 1 + (turn % 2 ? -0.01 : 0.01) * percent;
    const double period_ms = round(factor * gb_run_aru_period_ms(options));
    options->node.aru_period_ms = (uint32_t)GB_CLAMP(period_ms, 1, UINT32_MAX);
    options->seed += 1 + turn;
}

static void run_candidate(worker *self, gb_run_result *candidate)
{
    pool *shared = self->pool;
    gb_run_options options = *shared->options;
    options.node.filter = candidate->filter->name;
    options.node.band = candidate->band;
    options.node.cells = candidate->cells;
    options.node.groups = candidate->groups ? candidate->groups : options.node.groups;
    if (shared->other_seeds > 0) {
        vary(&options, (uint32_t)((size_t)(candidate - shared->candidates) % shared->other_seeds));
    }
    options.observer = (gb_observer){follow, self};
    self->steps_counted = 0;
    gb_error failure;
    if (gb_run(shared->scenario, &options, candidate, &failure) != GB_OK) {
        fail(shared, &failure);
    }
    count_steps(self, shared->scenario->script->steps.count);
}

static void work(pool *shared, bool is_callers_thread)
{
    worker self = {.pool = shared, .is_callers_thread = is_callers_thread};
    while (!atomic_load(&shared->has_failed)) {
        size_t taken = atomic_fetch_add(&shared->next, 1);
        if (taken >= shared->count) {
            break;
        }
        run_candidate(&self, &shared->candidates[taken]);
    }
}

static void *work_on_thread(void *context)
{
    pool *shared = context;
    work(shared, false);
    atomic_fetch_sub(&shared->working, 1);
    return NULL;
}

/* The caller's thread is one of the workers, so threads that cannot be had only cost time. */
static void work_together(pool *shared, size_t threads)
{
    pthread_t *others = calloc(threads, sizeof *others);
    size_t started = 0;
    for (; others && started < threads - 1; started++) {
        atomic_fetch_add(&shared->working, 1);
        if (pthread_create(&others[started], NULL, work_on_thread, shared) != 0) {
            atomic_fetch_sub(&shared->working, 1);
            break;
        }
    }
    work(shared, true);
    while (atomic_load(&shared->working) > 0) {
        report(shared);
        nanosleep(&(struct timespec){.tv_nsec = REPORT_EVERY_NS}, NULL);
    }
    for (size_t i = 0; i < started; i++) {
        pthread_join(others[i], NULL);
    }
    free(others);
}

static gb_status run_all(pool *shared, uint32_t threads, gb_error *err)
{
    work_together(shared, GB_MAX(GB_MIN(threads, shared->count), 1));
    if (shared->failure.code != GB_OK && err) {
        *err = shared->failure;
    }
    return shared->failure.code;
}

gb_status gb_run_candidates(const gb_scenario *scenario, const gb_run_options *options,
                            uint32_t threads, gb_run_result *candidates, size_t count,
                            gb_error *err)
{
    pool shared = {
        .scenario = scenario, .options = options, .candidates = candidates, .count = count};
    return run_all(&shared, threads, err);
}

gb_status gb_run_with_other_seeds(const gb_scenario *scenario, const gb_run_options *options,
                                  uint32_t threads, uint32_t seeds, gb_run_result *candidates,
                                  size_t count, gb_error *err)
{
    pool shared = {.scenario = scenario,
                   .options = options,
                   .candidates = candidates,
                   .count = count,
                   .other_seeds = seeds};
    return run_all(&shared, threads, err);
}
