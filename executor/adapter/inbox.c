#include "executor/adapter/inbox.h"

#include <math.h>
#include <stdio.h>

#include "ddm/box.h"
#include "executor/adapter/header.h"

/* A reflection or an interaction. */
typedef struct message {
    gb_bytes payload;
    gb_bytes header;
    gb_federate_handle producer;
    const gb_timestamp *stamp;
    const gb_sent_region *regions;
    size_t region_count;
} message;

static void import(gb_event_inbox *inbox, gb_parcel *event)
{
    gb_rti_link *link = inbox->classes->link;
    gb_has_memory(link, gb_engine_import(link->engine, event));
    gb_stock_give_back(&inbox->stock, event);
}

static void admit(gb_event_inbox *inbox, const message *came, const gb_parcel *head,
                  const gb_box *place)
{
    gb_rti_link *link = inbox->classes->link;
    const size_t start = head->type == GB_PLACED ? gb_place_bytes(&link->blueprint->space) : 0;
    gb_parcel *event = gb_stock_take(&inbox->stock, start + came->payload.size);
    if (!gb_has_memory(link, event)) {
        return;
    }
    *event = *head;
    event->time = came->stamp->time.real;
    event->size = (uint32_t)(start + came->payload.size);
    memcpy(event->body, place->range, start);
    if (came->payload.size > 0) {
        memcpy(event->body + start, came->payload.data, came->payload.size);
    }
    inbox->arrivals++;
    if (came->stamp->received_order == GB_TIMESTAMP_ORDER) {
        import(inbox, event);
    } else if (!gb_has_memory(link, GB_PUSH(&inbox->untimed, event))) {
        gb_stock_give_back(&inbox->stock, event);
    }
}

/* Once, since a federate that does so at all does so often. */
static void refuse(gb_event_inbox *inbox, const message *came, const char *what)
{
    if (inbox->has_warned) {
        return;
    }
    inbox->has_warned = true;
    const gb_rti_link *link = inbox->classes->link;
    gb_name name = {"?"};
    gb_get_federate_name(link->federate, came->producer, &name, NULL);
    char text[400];
    snprintf(text, sizeof text,
             "the executor drops a message from the federate '%.100s', and any like it, since it "
             "%s; send a Payload of up to %d bytes, and no Header, as a port's class",
             name.text, what, GB_MAX_EVENT_BYTES);
    gb_warn_user(link, text);
}

static void take_from_executor(gb_event_inbox *inbox, const message *came)
{
    gb_rti_link *link = inbox->classes->link;
    const gb_colleague *sender = gb_crew_find(inbox->crew, came->producer);
    if (!sender || !sender->is_partner) {
        if (!sender && inbox->crew->stage != GB_GATHERING) {
            refuse(inbox, came, "has a Header");
        }
        return;
    }
    gb_parcel head = {0};
    gb_box place = gb_no_box;
    if (gb_read_event_header(came->header, link->blueprint, &head, &place) &&
        came->stamp->received_order == GB_TIMESTAMP_ORDER &&
        came->payload.size <= GB_MAX_EVENT_BYTES) {
        admit(inbox, came, &head, &place);
    } else {
        gb_error_set(gb_first_failure(link), GB_ERR_COULD_NOT_DECODE,
                     "executor %u sent an event that does not fit this scenario; run the same "
                     "version of guardband everywhere",
                     (unsigned)sender->rank);
    }
}

/* One box around them all, in which an axis that is left out is whole. None if there are none. */
static gb_box place_of_regions(const gb_classes *classes, const message *came)
{
    const gb_space *space = &classes->link->blueprint->space;
    gb_box hull = gb_no_box;
    for (size_t r = 0; r < came->region_count; r++) {
        gb_box box = gb_box_of_space(space);
        for (size_t i = 0; i < came->regions[r].range_count; i++) {
            const gb_range_bounds *bounds = &came->regions[r].ranges[i];
            for (uint32_t d = 0; d < space->dimensions; d++) {
                if (bounds->dimension.value == classes->axes[d].value &&
                    bounds->upper <= space->size[d]) {
                    box.range[d] = (gb_range){(uint32_t)bounds->lower, (uint32_t)bounds->upper};
                }
            }
        }
        gb_box_include(&hull, &box, space->dimensions);
    }
    return hull;
}

static void take_foreign(gb_event_inbox *inbox, const message *came, bool is_object, uint32_t class)
{
    const uint16_t outlet = gb_classes_foreign_outlet(inbox->classes, is_object, class);
    if (outlet == GB_TIMER_OUTLET) {
        refuse(inbox, came, "is for no port");
    } else if (came->payload.size > GB_MAX_EVENT_BYTES) {
        refuse(inbox, came, "is too large");
    } else {
        const gb_box place = place_of_regions(inbox->classes, came);
        const gb_parcel head = {.serial = 2 * inbox->foreign_events++ + 1,
                                .outlet = outlet,
                                .type = gb_box_is_none(&place) ? GB_PUBLISHED : GB_PLACED};
        admit(inbox, came, &head, &place);
    }
}

void gb_event_inbox_reflect(gb_event_inbox *inbox, const gb_reflection *reflection)
{
    const gb_classes *classes = inbox->classes;
    message came = {.producer = reflection->producer,
                    .stamp = &reflection->stamp,
                    .regions = reflection->regions,
                    .region_count = reflection->region_count};
    for (size_t i = 0; i < reflection->value_count; i++) {
        const gb_attribute_value *value = &reflection->values[i];
        const bool is_header = value->attribute.value == classes->attributes[GB_HEADER].value;
        *(is_header ? &came.header : &came.payload) = (gb_bytes){value->data, value->size};
    }
    if (came.header.size > 0) {
        take_from_executor(inbox, &came);
        return;
    }
    gb_object_class_handle class = {0};
    gb_get_known_object_class_handle(classes->link->federate, reflection->instance, &class, NULL);
    take_foreign(inbox, &came, true, class.value);
}

void gb_event_inbox_receive(gb_event_inbox *inbox, const gb_interaction *interaction)
{
    const gb_parameter_handle *parameters = inbox->classes->parameters;
    message came = {.producer = interaction->producer,
                    .stamp = &interaction->stamp,
                    .regions = interaction->regions,
                    .region_count = interaction->region_count};
    for (size_t i = 0; i < interaction->value_count; i++) {
        const gb_parameter_value *value = &interaction->values[i];
        if (value->parameter.value == parameters[GB_HEADER].value) {
            came.header = (gb_bytes){value->data, value->size};
        } else if (value->parameter.value == parameters[GB_PAYLOAD].value) {
            came.payload = (gb_bytes){value->data, value->size};
        }
    }
    if (came.header.size > 0) {
        take_from_executor(inbox, &came);
    } else {
        take_foreign(inbox, &came, false, interaction->interaction_class.value);
    }
}

void gb_event_inbox_release(gb_event_inbox *inbox, double time)
{
    GB_EACH (gb_parcel *, event, &inbox->untimed) {
        (*event)->time = fmax((*event)->time, time);
        import(inbox, *event);
    }
    inbox->untimed.count = 0;
}

void gb_event_inbox_free(gb_event_inbox *inbox)
{
    GB_EACH (gb_parcel *, event, &inbox->untimed) {
        gb_stock_give_back(&inbox->stock, *event);
    }
    GB_ARRAY_FREE(&inbox->untimed);
    gb_stock_free(&inbox->stock);
}
