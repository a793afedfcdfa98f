/* The work that needs all processes to stand still, and when to ask for it. */
#include <math.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "executor/engine/process.h"

#define REVIEW_NS (10 * GB_MILLISECOND)

/* Where a lookahead holds much work, shorter windows keep pausing and balancing prompt. They keep
 * enough events to share out. */
#define WINDOW_NS 1e7
#define LEAST_EVENTS 256.0

/* Of the lookahead. No window splits an instant, so busy instants would shrink it for ever. */
#define SHORTEST_STRIDE 0x1p-30

static double better_stride(const gb_engine *engine, double window_ns, double events)
{
    double factor = fmax(WINDOW_NS / window_ns, LEAST_EVENTS / fmax(events, 1));
    double lookahead = engine->blueprint->lookahead;
    return factor > 0.25 && factor < 2
               ? engine->stride
               : GB_CLAMP(engine->stride * factor, lookahead * SHORTEST_STRIDE, lookahead);
}

static void review_engine(gb_process *first, double window_ns, double events)
{
    gb_engine *engine = first->engine;
    uint64_t busy_ns[GB_MAX_THREADS];
    for (uint32_t i = 0; i < engine->threads; i++) {
        busy_ns[i] = gb_barrier_ballot_of(&first->attendance, i)->busy_ns;
    }
    engine->is_exchange_due = gb_balancer_look(&engine->balancer, busy_ns);
    engine->next_stride = better_stride(engine, window_ns, events);
    if (engine->is_exchange_due || engine->next_stride != engine->stride) {
        first->wishes |= GB_WISH_RECESS;
    }
}

void gb_review_process(gb_process *process)
{
    const gb_review last = process->review;
    if (process->active_ns - last.active_ns < REVIEW_NS) {
        return;
    }
    process->review = (gb_review){process->active_ns, process->busy_ns, process->events,
                                  process->parcels, process->windows};
    double busy_ns = (double)(process->busy_ns - last.busy_ns + 1);
    double events = (double)(process->events - last.events);
    double windows = (double)(process->windows - last.windows);
    process->parcel_ns = busy_ns / (double)(process->parcels - last.parcels + 1);
    gb_meter_review(&process->meter, busy_ns / (events + 1), process->listeners.count);
    if (process->records.count > 0 || process->newsworthy.count > 0) {
        process->wishes |= GB_WISH_RECESS;
    }
    if (process->number == 0) {
        review_engine(process, (double)(process->active_ns - last.active_ns) / windows,
                      events / windows);
    }
}

/* A child that there is no memory to list is still found, only more slowly. */
static void list_children(gb_process *process)
{
    gb_map *homes = &process->engine->homes_of_children;
    GB_EACH (const uint64_t, child, &process->newsworthy) {
        bool is_alive = gb_map_find(&process->children, *child);
        gb_map_entry *home = is_alive ? gb_map_put(homes, *child) : gb_map_find(homes, *child);
        if (home && is_alive) {
            home->number = process->number;
        } else if (home) {
            gb_map_remove(homes, home);
        }
    }
    process->newsworthy.count = 0;
}

void gb_hold_recess(gb_engine *engine)
{
    for (uint32_t i = 0; i < engine->threads; i++) {
        list_children(&engine->processes[i]);
        engine->processes[i].wishes = 0;
    }
    gb_hand_over_records(engine);
    if (engine->is_exchange_due) {
        uint64_t began_ns = gb_clock_now_ns();
        gb_exchange_entities(engine);
        gb_balancer_note_exchange(&engine->balancer, gb_clock_now_ns() - began_ns);
        engine->is_exchange_due = false;
    }
    engine->stride = engine->next_stride;
}
