#include "executor/adapter/outbox.h"

#include <math.h>

#include "executor/adapter/header.h"

void gb_event_outbox_hold(gb_event_outbox *outbox, const gb_parcel *event)
{
    gb_has_memory(outbox->classes->link, gb_agenda_add_copy(&outbox->held, event));
}

void gb_event_outbox_bury(gb_event_outbox *outbox, uint64_t entity, double time)
{
    if (gb_has_instances(&outbox->instances, entity)) {
        gb_event_outbox_hold(outbox, &(gb_parcel){.time = time,
                                                  .sender = entity,
                                                  .serial = UINT64_MAX,
                                                  .priority = INT8_MAX,
                                                  .type = GB_OBITUARY});
    }
}

double gb_event_outbox_next_time(gb_event_outbox *outbox)
{
    const gb_parcel *first = gb_agenda_first(&outbox->held);
    return first ? first->time : INFINITY;
}

/* An event, ready to go. */
typedef struct letter {
    const gb_parcel *event;
    const gb_port_class *port;
    gb_bytes payload;
    gb_event_header header;
} letter;

static void send_update(gb_event_outbox *outbox, const letter *sent)
{
    const gb_classes *classes = outbox->classes;
    gb_rti_link *link = classes->link;
    const gb_parcel *event = sent->event;
    const bool is_first = !gb_has_instances(&outbox->instances, event->sender);
    const gb_object_instance_handle instance =
        gb_instances_place(&outbox->instances, event->sender, sent->port, gb_place_of(event));
    const gb_attribute_value values[] = {
        {classes->attributes[GB_PAYLOAD], sent->payload.data, sent->payload.size},
        {classes->attributes[GB_HEADER], sent->header.bytes, sent->header.size}};
    gb_update_attribute_values_at(link->federate, instance, values, GB_EVENT_MEMBERS, NULL,
                                  gb_real_time(event->time), NULL, gb_first_failure(link));

    /* The event has outlived its sender, so no obituary will come for this instance. */
    if (is_first && !gb_engine_state(link->engine, event->sender)) {
        gb_event_outbox_bury(outbox, event->sender, event->time);
    }
}

static gb_interaction_class_handle class_for_target(const gb_classes *classes, uint64_t target)
{
    const gb_rti_link *link = classes->link;
    const gb_cohort *cohort = gb_blueprint_cohort_of(link->blueprint, target);
    const uint32_t executors = link->plan->share.executors;
    return cohort ? classes->to_rank.items[gb_cohort_rank_of(cohort, target, executors)]
                  : classes->to_child;
}

static void move_place(gb_event_outbox *outbox, const gb_range *place)
{
    if (outbox->place.value) {
        gb_classes_move_region(outbox->classes, outbox->place, place);
    } else {
        outbox->place = gb_classes_create_region(outbox->classes, place);
    }
}

static void send_interaction(gb_event_outbox *outbox, const letter *sent)
{
    const gb_classes *classes = outbox->classes;
    gb_rti_link *link = classes->link;
    const gb_parcel *event = sent->event;
    const gb_time time = gb_real_time(event->time);
    const gb_interaction_class_handle class = {sent->port->handle};
    const gb_parameter_value values[] = {
        {classes->parameters[GB_PAYLOAD], sent->payload.data, sent->payload.size},
        {classes->parameters[GB_HEADER], sent->header.bytes, sent->header.size}};
    if (event->type == GB_ADDRESSED) {
        const gb_bytes tag = {sent->port->name, strlen(sent->port->name)};
        gb_send_interaction_at(link->federate, class_for_target(classes, event->target), values,
                               GB_EVENT_MEMBERS, &tag, time, NULL, gb_first_failure(link));
    } else if (event->type == GB_PLACED) {
        move_place(outbox, gb_place_of(event));
        gb_send_interaction_with_regions_at(link->federate, class, values, GB_EVENT_MEMBERS,
                                            &outbox->place, 1, NULL, time, NULL,
                                            gb_first_failure(link));
    } else {
        gb_send_interaction_at(link->federate, class, values, GB_EVENT_MEMBERS, NULL, time, NULL,
                               gb_first_failure(link));
    }
}

static void send_event(gb_event_outbox *outbox, const gb_parcel *event)
{
    const gb_space *space = &outbox->classes->link->blueprint->space;
    letter sent;
    sent.event = event;
    sent.port = outbox->classes->ports.by_outlet.items[event->outlet];
    sent.payload = gb_payload_of(event, space);
    gb_write_event_header(event, space, &sent.header);
    if (sent.port->is_object && gb_is_published(event)) {
        send_update(outbox, &sent);
    } else {
        send_interaction(outbox, &sent);
    }
}

size_t gb_event_outbox_send_before(gb_event_outbox *outbox, double time)
{
    size_t count = 0;
    for (gb_parcel *first; gb_is_sound(outbox->classes->link) &&
                           (first = gb_agenda_first(&outbox->held)) && first->time < time;
         count++) {
        gb_agenda_remove_first(&outbox->held);
        if (first->type == GB_OBITUARY) {
            gb_instances_delete(&outbox->instances, first->sender, first->time);
        } else {
            send_event(outbox, first);
        }
        gb_stock_give_back(&outbox->held.stock, first);
    }
    return count;
}

void gb_event_outbox_free(gb_event_outbox *outbox)
{
    gb_agenda_free(&outbox->held);
    gb_instances_free(&outbox->instances);
}
