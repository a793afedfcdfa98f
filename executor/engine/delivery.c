/* Runs a parcel whose time has come: calls the handlers of those who get it, or obeys it. */
#include "base/clock.h"
#include "executor/engine/visit.h"

static void handle(gb_process *process, gb_resident *resident, double now, const gb_event *event)
{
    if (resident->has_failed ||
        (process->ahead.is_running && !gb_ahead_save(&process->ahead, resident, now))) {
        return;
    }
    uint64_t *chain = &resident->traits.chain;
    *chain = gb_mix(*chain ^ gb_bits_of_time(now)) + event->sender.value;
    process->digest += *chain;
    process->events++;

    gb_visit visit = gb_visit_to(process, resident, now);
    bool is_sampled = gb_meter_wants_sample(&process->meter);
    uint64_t began_ns = is_sampled ? gb_clock_now_ns() : 0;
    resident->kind->component->handle(&visit.self, event);
    if (is_sampled) {
        gb_meter_take_sample(&process->meter, resident, gb_clock_now_ns() - began_ns);
    }
    if (visit.is_leaving) {
        gb_delete_entity(process, resident, now);
    }
}

static gb_event event_in(const gb_process *process, const gb_parcel *parcel)
{
    return (gb_event){.port = process->engine->blueprint->outlets.items[parcel->outlet].port,
                      .sender = {parcel->sender},
                      .data = parcel->body,
                      .size = parcel->size};
}

static void deliver_to_hearers(gb_process *process, const gb_parcel *parcel)
{
    gb_event event = event_in(process, parcel);
    if (parcel->type == GB_PLACED) {
        size_t place_bytes = gb_place_bytes(&process->engine->blueprint->space);
        event.place = event.data;
        event.data = parcel->body + place_bytes;
        event.size -= place_bytes;
    }
    if (!gb_process_check_memory(process, gb_listeners_find(&process->listeners, parcel))) {
        return;
    }
    GB_EACH (const gb_hearer, hearer, &process->listeners.hearers) {
        /* One that hears it twice may be gone after the first time. */
        gb_resident *resident = gb_process_find(process, hearer->entity);
        if (resident && resident->kind->input_of[parcel->outlet] != GB_IGNORED) {
            event.input = hearer->input;
            handle(process, resident, parcel->time, &event);
        }
    }
}

static void refuse(gb_process *process, gb_resident *target, const gb_parcel *parcel)
{
    const gb_blueprint *blueprint = process->engine->blueprint;
    const gb_visit visit = gb_visit_to(process, target, parcel->time);
    (void)gb_visit_fail(&visit, GB_ERR_INVALID_ARGUMENT,
                        "it has no input for the port '%s', through which %s addressed it; give "
                        "its component that input, or address another entity",
                        blueprint->outlets.items[parcel->outlet].port,
                        gb_blueprint_name_entity(blueprint, parcel->sender).text);
}

static void deliver_to_target(gb_process *process, gb_resident *target, const gb_parcel *parcel)
{
    gb_event event = event_in(process, parcel);
    event.input = target->kind->input_of[parcel->outlet];
    if (event.input >= GB_TIMER) {
        handle(process, target, parcel->time, &event);
    } else if (event.input == GB_NO_INPUT) {
        refuse(process, target, parcel);
    }
}

static bool obey(gb_process *process, gb_resident *target, const gb_parcel *order)
{
    gb_listeners *listeners = &process->listeners;
    const void *body = order->size > 0 ? order->body : NULL;
    switch ((gb_parcel_type)order->type) {
    case GB_SET_REGION:
        return gb_listeners_set_region(listeners, target, body);
    case GB_MAKE_WIRE:
        return gb_listeners_make_wire(listeners, target, body);
    case GB_CUT_WIRE:
        gb_listeners_cut_wire(listeners, target, body);
        return true;
    case GB_FORGET_CHILD:
        gb_map_remove(&target->ties->children, gb_map_find(&target->ties->children, order->sender));
        return true;
    default:
        gb_delete_entity(process, target, order->time);
        return true;
    }
}

static void drop_wires(gb_process *process, uint64_t from)
{
    gb_listeners *listeners = &process->listeners;
    for (gb_coupling wire; gb_listeners_find_wire(listeners, from, &wire);) {
        gb_listeners_cut_wire(listeners, gb_process_find(process, wire.to), &wire);
    }
}

void gb_deliver(gb_process *process, const gb_parcel *parcel)
{
    if (gb_is_published(parcel)) {
        deliver_to_hearers(process, parcel);
        return;
    }
    if (parcel->type == GB_DROP_WIRES) {
        drop_wires(process, parcel->sender);
        return;
    }
    gb_resident *target = gb_process_find(process, parcel->target);
    if (target && gb_is_order(parcel)) {
        gb_process_check_memory(process, obey(process, target, parcel));
    } else if (target) {
        deliver_to_target(process, target, parcel);
    }
}
