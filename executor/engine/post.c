/* Takes each parcel to the processes that need it. */
#include <math.h>

#include "base/numbers.h"
#include "executor/engine/process.h"

static gb_bag *lane(const gb_process *process, uint32_t receiver, uint32_t sender)
{
    size_t threads = process->engine->threads;
    return &process->engine->lanes[(process->side * threads + receiver) * threads + sender].bag;
}

static void send_to(gb_process *process, uint32_t receiver, const gb_parcel *parcel)
{
    gb_process_check_memory(process, gb_bag_put(lane(process, receiver, process->number), parcel));
    process->earliest_sent = GB_MIN(process->earliest_sent, parcel->time);
}

static void send_to_others(gb_process *process, const gb_parcel *parcel)
{
    for (uint32_t receiver = 0; receiver < process->engine->threads; receiver++) {
        if (receiver != process->number) {
            send_to(process, receiver, parcel);
        }
    }
}

static void export(gb_process *process, const gb_parcel *parcel)
{
    if (process->engine->plan.has_exports) {
        gb_process_check_memory(process, gb_bag_put(&process->exports, parcel));
    }
}

/* A child that is not listed is new, deleted or another executor's, so all are asked. */
static bool forward_to_child(gb_process *process, const gb_parcel *parcel)
{
    if (gb_map_find(&process->children, parcel->target)) {
        return true;
    }
    const gb_map_entry *home = gb_map_find(&process->engine->homes_of_children, parcel->target);
    if (!home) {
        send_to_others(process, parcel);
        if (!gb_is_order(parcel)) {
            export(process, parcel);
        }
    } else if (home->number != process->number) {
        send_to(process, (uint32_t)home->number, parcel);
    }
    return false;
}

static bool forward_to_target(gb_process *process, const gb_parcel *parcel)
{
    if (gb_is_child_id(parcel->target)) {
        return forward_to_child(process, parcel);
    }
    uint16_t home = process->engine->homes[parcel->target];
    if (home == GB_ELSEWHERE) {
        export(process, parcel);
    } else if (home != process->number) {
        send_to(process, home, parcel);
    }
    return home == process->number;
}

/* Here, and not at the send, since that may yet be undone. */
static void note_publication(const gb_process *process, const gb_parcel *parcel)
{
    if (gb_is_child_id(parcel->sender)) {
        gb_ties *ties = gb_process_find(process, parcel->sender)->ties;
        ties->last_published = GB_MAX(ties->last_published, parcel->time);
    }
}

/* Sends copies, and says whether this process needs the parcel itself. */
static bool forward(gb_process *process, const gb_parcel *parcel)
{
    switch ((gb_parcel_type)parcel->type) {
    case GB_PUBLISHED:
    case GB_PLACED:
        note_publication(process, parcel);
        send_to_others(process, parcel);
        export(process, parcel);
        return true;
    case GB_DROP_WIRES:
        send_to_others(process, parcel);
        return true;
    case GB_SET_REGION:
        export(process, parcel);
        return true;
    case GB_RECORD:
        gb_process_check_memory(process, gb_bag_put(&process->records, parcel));
        return false;
    case GB_OBITUARY:
        export(process, parcel);
        return false;
    default:
        return forward_to_target(process, parcel);
    }
}

void gb_post(gb_process *process, gb_parcel *parcel)
{
    if (forward(process, parcel)) {
        gb_process_check_memory(process, gb_agenda_add(&process->agenda, parcel));
    } else {
        gb_stock_give_back(&process->agenda.stock, parcel);
    }
}

static bool is_for(const gb_process *process, const gb_parcel *parcel)
{
    return gb_is_for_all(parcel) || gb_process_is_home_of(process, parcel->target);
}

static void receive(gb_process *process, const gb_parcel *parcel)
{
    if (!is_for(process, parcel)) {
        return;
    }
    if (parcel->time <= process->ahead.latest) {
        gb_ahead_note_straggler(process, parcel);
    }
    gb_process_check_memory(process, gb_agenda_add_copy(&process->agenda, parcel));
}

void gb_take_in(gb_process *process)
{
    for (uint32_t sender = 0; sender < process->engine->threads; sender++) {
        GB_BAG_EACH (parcel, lane(process, process->number, sender)) {
            receive(process, parcel);
        }
    }
}

void gb_swap_lanes(gb_process *process)
{
    process->side ^= 1;
    process->earliest_sent = INFINITY;
    for (uint32_t receiver = 0; receiver < process->engine->threads; receiver++) {
        gb_bag *bag = lane(process, receiver, process->number);
        if (bag->count > 0) { /* Or the write would take the line from its reader for nothing. */
            bag->count = 0;
        }
    }
}

bool gb_engine_import(gb_engine *engine, const gb_parcel *parcel)
{
    if (!gb_is_child_id(parcel->target) && parcel->target > engine->blueprint->founders) {
        return true;
    }
    for (uint32_t i = 0; i < engine->threads; i++) {
        gb_process *process = &engine->processes[i];
        if (is_for(process, parcel) && !gb_agenda_add_copy(&process->agenda, parcel)) {
            return false;
        }
    }
    return true;
}

void gb_engine_take_exports(gb_engine *engine,
                            void (*visit)(void *context, const gb_parcel *parcel), void *context)
{
    for (uint32_t i = 0; i < engine->threads; i++) {
        GB_BAG_EACH (parcel, &engine->processes[i].exports) {
            visit(context, parcel);
        }
        engine->processes[i].exports.count = 0;
    }
}
