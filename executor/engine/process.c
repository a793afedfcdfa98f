/* The round of a logical process: a window, the barrier, and its inbox. */
#include "executor/engine/process.h"

#include <math.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"

static double end_of_window(const gb_engine *engine, double start)
{
    double end = start + engine->stride;
    return GB_MIN(end > start ? end : nextafter(start, INFINITY), engine->until);
}

/* With many entities, each event would otherwise begin with a wait for memory. */
static void prefetch_target(const gb_process *process, const gb_parcel *parcel)
{
    if (parcel && !gb_is_child_id(parcel->target)) {
        const char *resident = (const char *)process->engine->founders[parcel->target];
        __builtin_prefetch(resident, 1);
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): it may be NULL, to which nothing adds. */
        __builtin_prefetch((const void *)((uintptr_t)resident + sizeof(gb_resident)));
    }
}

/* Gives the time of the first parcel that is left. */
static double run_window(gb_process *process)
{
    gb_agenda *agenda = &process->agenda;
    gb_parcel *parcel;
    while ((parcel = gb_agenda_first(agenda)) && parcel->time < process->window_end) {
        gb_agenda_remove_first(agenda);
        prefetch_target(process, gb_agenda_first(agenda));
        gb_deliver(process, parcel);
        gb_stock_give_back(&agenda->stock, parcel);
        process->parcels++;
    }
    process->windows++;
    return parcel ? parcel->time : INFINITY;
}

/* The time since the last call. */
static uint64_t lap_ns(gb_process *process)
{
    uint64_t now_ns = gb_clock_now_ns();
    uint64_t lap = now_ns - process->clocked_ns;
    process->clocked_ns = now_ns;
    process->active_ns += lap;
    return lap;
}

static gb_ballot meet_others(gb_process *process, double next_time, double window_end)
{
    const gb_engine *engine = process->engine;
    bool must_halt = process->failure.error.code != GB_OK ||
                     atomic_load_explicit(engine->plan.is_pause_wanted, memory_order_relaxed);
    const gb_ballot ballot = {.next_time = GB_MIN(next_time, process->earliest_sent),
                              .wishes = process->wishes | (must_halt ? GB_WISH_HALT : 0),
                              .busy_ns = process->busy_ns};
    gb_barrier_arrive(&process->attendance, ballot);
    process->wishes = 0;
    process->busy_ns += lap_ns(process);
    if (gb_barrier_is_open(&process->attendance)) {
        return gb_barrier_await(&process->attendance);
    }
    if (!ballot.wishes) { /* The next window ends no sooner than this. */
        gb_run_ahead(process, GB_MIN(window_end + engine->stride, engine->until));
    }
    gb_ballot verdict = gb_barrier_await(&process->attendance);
    (void)lap_ns(process);
    return verdict;
}

static void wait_out_recess(gb_process *process)
{
    (void)gb_barrier_pass(&process->attendance, (gb_ballot){0});
    if (process->number == 0) {
        gb_hold_recess(process->engine);
    }
    (void)gb_barrier_pass(&process->attendance, (gb_ballot){0});
    (void)lap_ns(process);
}

double gb_process_advance(gb_process *process, double next_time)
{
    process->clocked_ns = gb_clock_now_ns();
    for (;;) {
        double end = end_of_window(process->engine, next_time);
        process->window_end = process->failure.error.code == GB_OK ? end : -INFINITY;
        gb_ballot verdict = meet_others(process, run_window(process), end);
        next_time = verdict.next_time;
        bool is_done = next_time >= process->engine->until;
        bool is_last = is_done || verdict.wishes & GB_WISH_HALT;
        gb_take_in(process);
        gb_swap_lanes(process);
        gb_ahead_settle(process, is_last || verdict.wishes);
        gb_review_process(process);
        if (is_last) {
            end = is_done ? process->engine->until : end;
            (void)gb_barrier_pass(&process->attendance, (gb_ballot){0});
            return end;
        }
        if (verdict.wishes) {
            wait_out_recess(process);
        }
    }
}

static bool supersedes(const gb_failure *failure, const gb_failure *other)
{
    return failure->error.code != GB_OK &&
           (other->error.code == GB_OK || failure->time < other->time ||
            (failure->time == other->time && failure->entity < other->entity));
}

const gb_failure *gb_first_failure(const gb_engine *engine)
{
    const gb_failure *first = &engine->processes->failure;
    for (uint32_t i = 1; i < engine->threads; i++) {
        const gb_failure *failure = &engine->processes[i].failure;
        first = supersedes(failure, first) ? failure : first;
    }
    return first->error.code == GB_OK ? NULL : first;
}

/* The rest of that instant still runs, so that every number of threads finds the same failure. */
void gb_process_fail(gb_process *process, const gb_failure *failure)
{
    if (supersedes(failure, &process->failure)) {
        process->failure = *failure;
        process->window_end = fmin(process->window_end, nextafter(failure->time, INFINITY));
    }
}

void gb_process_run_out_of_memory(gb_process *process)
{
    gb_failure failure = {.time = -INFINITY};
    (void)gb_fail_no_memory(&failure.error);
    gb_process_fail(process, &failure);
}
