#include "scenarios/components/alone.h"

#include <pthread.h>
#include <semaphore.h>

#include "scenarios/components/executor.h"

typedef struct lone_run {
    const gb_component_plan *plan;
    gb_observer observer;
    gb_executor *executor;
    sem_t ended;
    bool is_short_of_memory;
} lone_run;

static void pass_on(void *context, const gb_record *record)
{
    lone_run *run = context;
    run->is_short_of_memory |= !run->plan->hear(run->plan->listener, record);
}

/* Pauses go by the wall clock, since a stretch of the scenario's time may take any time to run. */
static void *pause_now_and_then(void *context)
{
    lone_run *run = context;
    for (;;) {
        const uint64_t due_ns = gb_clock_now_ns() + GB_PROGRESS_NS;
        const struct timespec due = {(time_t)(due_ns / GB_SECOND), (long)(due_ns % GB_SECOND)};
        if (sem_clockwait(&run->ended, CLOCK_MONOTONIC, &due) == 0) {
            return NULL;
        }
        gb_executor_pause(run->executor);
    }
}

static gb_status run_to_the_end(lone_run *run, uint64_t *wall_ns, gb_error *err)
{
    const double duration = run->plan->duration;
    const uint64_t began_ns = gb_clock_now_ns();
    gb_status status;
    while ((status = gb_executor_run(run->executor, duration, GB_WAIT_FOREVER, err)) ==
               GB_ERR_CANCELLED &&
           !run->is_short_of_memory) {
        const gb_progress progress = {.activity = "Running",
                                      .done = gb_totals_of(run->executor).time / duration};
        if (gb_observer_report(run->observer, &progress, err) != GB_OK) {
            break;
        }
    }
    *wall_ns = gb_clock_now_ns() - began_ns;
    return status;
}

static gb_status run_observed(lone_run *run, uint64_t *wall_ns, gb_error *err)
{
    pthread_t pauser;
    sem_init(&run->ended, 0, 0);
    const int error = pthread_create(&pauser, NULL, pause_now_and_then, run);
    if (error != 0) {
        sem_destroy(&run->ended);
        return gb_fail(err, GB_ERR_SYSTEM, "cannot start a thread: %s; see 'ulimit -u'",
                       strerror(error));
    }
    const gb_status status = run_to_the_end(run, wall_ns, err);
    sem_post(&run->ended);
    pthread_join(pauser, NULL);
    sem_destroy(&run->ended);
    return status;
}

gb_status gb_run_components_alone(const gb_component_plan *plan, const gb_run_options *options,
                                  gb_component_result *out, gb_error *err)
{
    *out = (gb_component_result){0};
    lone_run run = {.plan = plan, .observer = options->observer};
    gb_status status = gb_plan_executor(plan, pass_on, &run, &run.executor, err);
    if (status == GB_OK) {
        status = gb_executor_start(run.executor, options->seed, err);
    }
    if (status == GB_OK) {
        status = run.observer.report ? run_observed(&run, &out->wall_ns, err)
                                     : run_to_the_end(&run, &out->wall_ns, err);
    }
    if (status == GB_OK) {
        out->totals = gb_totals_of(run.executor);
        status = gb_executor_stop(run.executor, err);
    }
    gb_executor_destroy(run.executor);
    return run.is_short_of_memory ? gb_fail_no_memory(err) : status;
}
