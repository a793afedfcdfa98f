/* Sets a run up, leads its threads through each advance, and takes it down. */
#include <math.h>

#include "base/cores.h"
#include "base/error.h"
#include "base/numbers.h"
#include "ddm/socket/system.h"
#include "executor/engine/process.h"

#define GUESSED_EXCHANGE_NS 200.0 /* For each entity. */

static void *allocate_lines(size_t count, size_t size)
{
    void *block = aligned_alloc(GB_CACHE_LINE, count * size);
    return block ? memset(block, 0, count * size) : NULL;
}

static size_t lane_count(const gb_engine *engine)
{
    return 2 * (size_t)engine->threads * engine->threads;
}

static gb_executor_policy choose_run_ahead(const gb_engine *engine, bool has_cores)
{
    gb_executor_policy wanted = engine->plan.options->run_ahead;
    bool can_save = false;
    GB_EACH (gb_kind *, kind, &engine->blueprint->kinds) {
        can_save |= (*kind)->can_save;
    }
    return can_save && (has_cores || wanted == GB_POLICY_ON) ? wanted : GB_POLICY_OFF;
}

static bool allocate(gb_engine *engine)
{
    bool has_cores = engine->threads <= gb_usable_cores();
    engine->barrier = gb_barrier_create(engine->threads, has_cores);
    engine->lanes = allocate_lines(lane_count(engine), sizeof(gb_lane));
    engine->founders = calloc(engine->blueprint->founders + 1, sizeof *engine->founders);
    engine->homes = calloc(engine->blueprint->founders + 1, sizeof *engine->homes);
    if (!engine->barrier || !engine->lanes || !engine->founders || !engine->homes ||
        !(engine->processes = allocate_lines(engine->threads, sizeof(gb_process)))) {
        return false;
    }
    bool has_memory = true;
    for (uint32_t number = 0; number < engine->threads; number++) {
        gb_process *process = &engine->processes[number];
        process->engine = engine;
        process->number = (uint16_t)number;
        process->meter = gb_meter_start(engine->balancer.policy != GB_POLICY_OFF);
        process->attendance = (gb_attendance){.barrier = engine->barrier, .thread = number};
        process->ahead =
            (gb_ahead){.latest = -INFINITY, .policy = choose_run_ahead(engine, has_cores)};
        has_memory &= gb_listeners_open(&process->listeners, engine->blueprint);
    }
    return has_memory;
}

static void *work(void *context)
{
    gb_process *process = context;
    gb_engine *engine = process->engine;
    pthread_setname_np(pthread_self(), "gb-executor");
    pthread_mutex_lock(&engine->launch);
    bool are_all_started = engine->threads_started == engine->threads;
    pthread_mutex_unlock(&engine->launch);
    while (are_all_started) {
        gb_ballot order = gb_barrier_pass(&process->attendance, (gb_ballot){.next_time = INFINITY});
        if (order.wishes & GB_WISH_END) {
            break;
        }
        (void)gb_process_advance(process, order.next_time);
    }
    return NULL;
}

static gb_status start_threads(gb_engine *engine, gb_error *err)
{
    gb_status status = GB_OK;
    pthread_mutex_lock(&engine->launch);
    for (engine->threads_started = 1; engine->threads_started < engine->threads && status == GB_OK;
         engine->threads_started += status == GB_OK) {
        gb_process *process = &engine->processes[engine->threads_started];
        status = gb_start_thread(&process->thread, work, process, err);
    }
    pthread_mutex_unlock(&engine->launch);
    return status;
}

static void end_threads(gb_engine *engine)
{
    if (engine->threads_started == engine->threads) {
        (void)gb_barrier_pass(&engine->processes->attendance, (gb_ballot){.wishes = GB_WISH_END});
    }
    for (uint32_t i = 1; i < engine->threads_started; i++) {
        pthread_join(engine->processes[i].thread, NULL);
    }
}

static gb_status outcome(const gb_engine *engine, gb_error *err)
{
    const gb_failure *failure = gb_first_failure(engine);
    return failure ? gb_fail(err, failure->error.code, "%s", failure->error.message) : GB_OK;
}

gb_status gb_engine_create(const gb_engine_plan *plan, gb_engine **out, gb_error *err)
{
    gb_engine *engine = allocate_lines(1, sizeof *engine);
    *out = NULL;
    if (!engine) {
        return gb_fail_no_memory(err);
    }
    engine->plan = *plan;
    engine->blueprint = plan->blueprint;
    engine->threads = engine->balancer.threads = plan->options->threads;
    engine->stride = engine->next_stride = plan->blueprint->lookahead;
    engine->balancer.policy = engine->threads > 1 ? plan->options->balance : GB_POLICY_OFF;
    engine->balancer.threshold = plan->options->balance_threshold;
    engine->balancer.exchange_ns = GUESSED_EXCHANGE_NS * (double)plan->blueprint->founders;
    pthread_mutex_init(&engine->launch, NULL);
    gb_status status = allocate(engine) ? GB_OK : gb_fail_no_memory(err);
    if (status == GB_OK) {
        gb_found_populations(engine);
        status = outcome(engine, err);
    }
    if (status == GB_OK) {
        status = start_threads(engine, err);
    }
    if (status != GB_OK) {
        (void)gb_engine_destroy(engine, NULL);
        return status;
    }
    *out = engine;
    return GB_OK;
}

static void free_process(gb_process *process)
{
    gb_agenda_free(&process->agenda);
    gb_ahead_free(&process->ahead);
    gb_listeners_close(&process->listeners);
    gb_map_free(&process->children);
    GB_ARRAY_FREE(&process->newsworthy);
    GB_ARRAY_FREE(&process->exports);
    GB_ARRAY_FREE(&process->records);
}

static gb_status wind_up(gb_engine *engine, gb_error *err)
{
    end_threads(engine);

    bool had_failed = gb_first_failure(engine);
    if (engine->threads_started > 0) {
        gb_hand_over_records(engine); /* Those of the creates, if it has never advanced. */
    }
    gb_destroy_all_entities(engine);
    if (!had_failed) {
        gb_hand_over_records(engine);
    }
    return had_failed ? GB_OK : outcome(engine, err);
}

gb_status gb_engine_destroy(gb_engine *engine, gb_error *err)
{
    if (!engine) {
        return GB_OK;
    }
    gb_status status = engine->processes ? wind_up(engine, err) : GB_OK;
    for (uint32_t i = 0; engine->processes && i < engine->threads; i++) {
        free_process(&engine->processes[i]);
    }
    for (size_t i = 0; engine->lanes && i < lane_count(engine); i++) {
        GB_ARRAY_FREE(&engine->lanes[i].bag);
    }
    gb_barrier_destroy(engine->barrier);
    gb_map_free(&engine->homes_of_children);
    pthread_mutex_destroy(&engine->launch);
    GB_ARRAY_FREE(&engine->records);
    free(engine->processes);
    free(engine->lanes);
    free(engine->founders);
    free(engine->homes);
    free(engine);
    return status;
}

double gb_engine_next_time(gb_engine *engine)
{
    double time = INFINITY;
    for (uint32_t i = 0; i < engine->threads; i++) {
        const gb_parcel *first = gb_agenda_first(&engine->processes[i].agenda);
        time = first ? GB_MIN(time, first->time) : time;
    }
    return time;
}

gb_status gb_engine_advance(gb_engine *engine, double until, gb_error *err)
{
    atomic_bool *is_pause_wanted = engine->plan.is_pause_wanted;
    double next_time = gb_engine_next_time(engine);
    if (gb_first_failure(engine)) {
        return outcome(engine, err);
    }
    if (next_time >= until) {
        engine->time = GB_MAX(engine->time, until);
    } else if (!atomic_load(is_pause_wanted)) {
        engine->until = until;
        (void)gb_barrier_pass(&engine->processes->attendance, (gb_ballot){.next_time = next_time});
        engine->time = gb_process_advance(engine->processes, next_time);
    }
    if (engine->time > 0) { /* Until then, more may be recorded at the time of the creates. */
        gb_hold_recess(engine);
    }
    gb_status status = outcome(engine, err);
    if (atomic_exchange(is_pause_wanted, false) && status == GB_OK) {
        return gb_fail(err, GB_ERR_CANCELLED, "the run was paused at time %.15g", engine->time);
    }
    return status;
}

const void *gb_engine_state(const gb_engine *engine, uint64_t entity)
{
    bool may_exist = gb_is_child_id(entity) || entity <= engine->blueprint->founders;
    for (uint32_t i = 0; may_exist && i < engine->threads; i++) {
        const gb_resident *resident = gb_process_find(&engine->processes[i], entity);
        if (resident) {
            return resident->state;
        }
    }
    return NULL;
}

void gb_engine_get_totals(const gb_engine *engine, gb_executor_totals *out)
{
    *out = (gb_executor_totals){.struct_size = sizeof *out,
                                .threads = engine->threads,
                                .time = engine->time,
                                .windows = engine->processes->windows,
                                .migrations = engine->migrations};
    for (uint32_t i = 0; i < engine->threads; i++) {
        const gb_process *process = &engine->processes[i];
        out->entities += process->listeners.count;
        out->events += process->events;
        out->digest += process->digest;
        out->ran_ahead += process->ahead.ran;
        out->rolled_back += process->ahead.rolled_back;
        out->computing_ns += process->busy_ns / engine->threads;
    }
}
