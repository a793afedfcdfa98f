#include <math.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "executor/engine/process.h"

#define MOST_VENTURES 4096
#define MOST_SAVED_BYTES (16 << 20)

#define WAITS_IN_A_TRIAL 64
#define SHORTEST_REST 256
#define LONGEST_REST 16384
#define CLOCK_NS 30.0

/* A thread's head start shortens the run only if it is the slower one later. */
#define LEAST_RETURN 4

static bool save_state(gb_ahead *ahead, const gb_resident *resident, gb_leap *leap)
{
    const gb_component *component = resident->kind->component;
    size_t at = ahead->saved.count;
    size_t size = component->state_size;
    for (bool has_fitted = false; !has_fitted;) {
        if (size > MOST_SAVED_BYTES - at || !GB_RESERVE(&ahead->saved, at + gb_aligned(size + 1))) {
            return false;
        }
        size_t room = GB_MIN(ahead->saved.capacity, MOST_SAVED_BYTES) - at;
        if (component->save) {
            size = component->save(resident->state, ahead->saved.items + at, room);
        } else {
            memcpy(ahead->saved.items + at, resident->state, size);
        }
        has_fitted = size <= room;
    }
    leap->saved_at = at;
    leap->saved_size = size;
    ahead->saved.count += gb_aligned(size);
    return true;
}

bool gb_ahead_save(gb_ahead *ahead, gb_resident *resident, double time)
{
    gb_leap leap = {.resident = resident,
                    .time = time,
                    .traits = resident->traits,
                    .held_at = ahead->held.count};
    if (ahead->is_blocked || !resident->kind->can_save || !save_state(ahead, resident, &leap) ||
        !GB_PUSH(&ahead->leaps, leap)) {
        ahead->is_blocked = true;
        return false;
    }
    resident->last_leap = (uint32_t)ahead->leaps.count;
    ahead->ran++;
    return true;
}

void gb_ahead_hold(gb_process *process, gb_parcel *parcel)
{
    gb_ahead *ahead = &process->ahead;
    if (parcel->type != GB_RECORD) { /* A timer may be due before the limit. */
        ahead->limit = GB_MIN(ahead->limit, parcel->time);
    }
    if (!GB_PUSH(&ahead->held, parcel)) {
        gb_stock_give_back(&process->agenda.stock, parcel);
        ahead->is_blocked = true;
    }
}

static size_t end_of_held(const gb_ahead *ahead, size_t leap)
{
    return leap + 1 < ahead->leaps.count ? ahead->leaps.items[leap + 1].held_at : ahead->held.count;
}

static size_t end_of_leaps(const gb_ahead *ahead, size_t venture)
{
    return venture + 1 < ahead->ventures.count ? ahead->ventures.items[venture + 1].leaps_at
                                               : ahead->leaps.count;
}

static void undo_leap(gb_process *process, size_t position)
{
    gb_ahead *ahead = &process->ahead;
    const gb_leap *leap = &ahead->leaps.items[position];
    gb_resident *resident = leap->resident;
    const gb_component *component = resident->kind->component;
    if (component->restore) {
        component->restore(resident->state, ahead->saved.items + leap->saved_at, leap->saved_size);
    } else {
        memcpy(resident->state, ahead->saved.items + leap->saved_at, leap->saved_size);
    }
    process->events--;
    process->digest -= resident->traits.chain;
    resident->traits = leap->traits;
    for (size_t i = leap->held_at; i < end_of_held(ahead, position); i++) {
        gb_stock_give_back(&process->agenda.stock, ahead->held.items[i]);
        ahead->held.items[i] = NULL;
    }
    ahead->rolled_back++;
}

/* Later ventures of the same entities have been undone. */
static void undo_venture(gb_process *process, size_t position)
{
    gb_venture *venture = &process->ahead.ventures.items[position];
    for (size_t leap = end_of_leaps(&process->ahead, position); leap-- > venture->leaps_at;) {
        undo_leap(process, leap);
    }
    gb_process_check_memory(process, gb_agenda_add(&process->agenda, venture->parcel));
    venture->parcel = NULL;
}

static bool venture(gb_process *process)
{
    gb_ahead *ahead = &process->ahead;
    gb_parcel *parcel = gb_agenda_first(&process->agenda);
    if (!parcel || parcel->time >= ahead->limit || gb_is_order(parcel) ||
        ahead->ventures.count == MOST_VENTURES ||
        !GB_PUSH(&ahead->ventures, (gb_venture){parcel, ahead->leaps.count})) {
        return false;
    }
    gb_agenda_remove_first(&process->agenda);
    ahead->latest = parcel->time;
    ahead->has_published |= gb_is_published(parcel);
    gb_deliver(process, parcel);
    return !ahead->is_blocked;
}

static bool is_resting(gb_ahead *ahead)
{
    if (ahead->policy != GB_POLICY_AUTOMATIC || ahead->payoff.resting == 0) {
        return ahead->policy == GB_POLICY_OFF;
    }
    ahead->payoff.resting--;
    return true;
}

void gb_run_ahead(gb_process *process, double limit)
{
    gb_ahead *ahead = &process->ahead;
    if (is_resting(ahead)) {
        return;
    }
    ahead->limit = limit;
    ahead->is_running = true;
    while (venture(process) && !gb_barrier_is_open(&process->attendance)) {
    }
    ahead->is_running = false;
    if (ahead->is_blocked) {
        undo_venture(process, ahead->ventures.count - 1);
    }
    ahead->spent_ns = ahead->ventures.count > 0 ? gb_clock_now_ns() - process->clocked_ns : 0;
}

void gb_ahead_note_straggler(gb_process *process, const gb_parcel *parcel)
{
    gb_ahead *ahead = &process->ahead;
    if (ahead->has_published || gb_is_published(parcel)) {
        ahead->is_all_overtaken = true;
        return;
    }
    gb_resident *target = gb_process_find(process, parcel->target);
    if (target && target->last_leap > 0 &&
        ahead->leaps.items[target->last_leap - 1].time >= parcel->time) {
        target->is_overtaken = true;
    }
}

static void undo_overtaken(gb_process *process)
{
    const gb_ahead *ahead = &process->ahead;
    for (size_t i = ahead->ventures.count; i-- > 0;) {
        const gb_venture *venture = &ahead->ventures.items[i];
        bool is_overtaken = venture->leaps_at < end_of_leaps(ahead, i) &&
                            ahead->leaps.items[venture->leaps_at].resident->is_overtaken;
        if (venture->parcel && (is_overtaken || ahead->is_all_overtaken)) {
            undo_venture(process, i);
        }
    }
}

/* Gives the number of ventures that stand. */
static size_t commit(gb_process *process)
{
    gb_ahead *ahead = &process->ahead;
    size_t kept = 0;
    GB_EACH (const gb_venture, venture, &ahead->ventures) {
        if (venture->parcel) {
            gb_stock_give_back(&process->agenda.stock, venture->parcel);
            kept++;
        }
    }
    GB_EACH (const gb_leap, leap, &ahead->leaps) {
        leap->resident->last_leap = 0;
        leap->resident->is_overtaken = false;
    }
    GB_EACH (gb_parcel *, held, &ahead->held) {
        if (*held) {
            gb_post(process, *held);
        }
    }
    return kept;
}

/* It costs the settling, and the part of the last event that outlasted the wait. */
static void weigh(gb_process *process, size_t kept, uint64_t settling_ns)
{
    gb_ahead *ahead = &process->ahead;
    gb_payoff *payoff = &ahead->payoff;
    double venture_ns = (double)ahead->spent_ns / (double)ahead->ventures.count;
    double undone_share = 1 - (double)kept / (double)ahead->ventures.count;
    process->busy_ns += (uint64_t)(venture_ns * (double)kept);
    payoff->kept += kept;
    payoff->lost_ns += (double)settling_ns + 2 * CLOCK_NS + undone_share * venture_ns / 2;
    if (++payoff->waits < WAITS_IN_A_TRIAL) {
        return;
    }
    bool pays = (double)payoff->kept * process->parcel_ns >= LEAST_RETURN * payoff->lost_ns;
    uint64_t rest = pays ? 0 : GB_CLAMP(2 * payoff->rest, SHORTEST_REST, LONGEST_REST);
    *payoff = (gb_payoff){.resting = rest, .rest = rest};
}

void gb_ahead_settle(gb_process *process, bool undoes_all)
{
    gb_ahead *ahead = &process->ahead;
    if (ahead->ventures.count == 0) {
        return;
    }
    uint64_t began_ns = gb_clock_now_ns();
    ahead->is_all_overtaken |= undoes_all;
    undo_overtaken(process);
    size_t kept = commit(process);
    if (!undoes_all) {
        weigh(process, kept, gb_clock_now_ns() - began_ns);
    }
    ahead->ventures.count = ahead->leaps.count = ahead->saved.count = ahead->held.count = 0;
    ahead->is_blocked = ahead->has_published = ahead->is_all_overtaken = false;
    ahead->latest = -INFINITY;
}

void gb_ahead_free(gb_ahead *ahead)
{
    GB_ARRAY_FREE(&ahead->ventures);
    GB_ARRAY_FREE(&ahead->leaps);
    GB_ARRAY_FREE(&ahead->saved);
    GB_ARRAY_FREE(&ahead->held);
}
