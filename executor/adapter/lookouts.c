#include "executor/adapter/lookouts.h"

#include "ddm/box.h"

typedef struct lookout {
    gb_parcel *orders; /* In their order. */
    const gb_port_classes *ports;
    gb_region_handle region; /* None until it is committed. */
    bool has_changed;
} lookout;

static void subscribe(const gb_classes *classes, const gb_port_classes *ports,
                      gb_region_handle region)
{
    gb_rti_link *link = classes->link;
    const gb_attribute_regions pair = gb_event_attributes_in(classes, &region);
    GB_EACH (gb_port_class *const, port, ports) {
        const uint32_t class = (*port)->handle;
        if ((*port)->is_object) {
            gb_subscribe_object_class_attributes_with_regions(
                link->federate, (gb_object_class_handle){class}, &pair, 1, GB_ACTIVE,
                gb_first_failure(link));
        } else {
            gb_subscribe_interaction_class_with_regions(
                link->federate, (gb_interaction_class_handle){class}, &region, 1, GB_ACTIVE,
                gb_first_failure(link));
        }
    }
}

static void withdraw(const gb_classes *classes, const lookout *gone)
{
    gb_rti_link *link = classes->link;
    const gb_attribute_regions pair = gb_event_attributes_in(classes, &gone->region);
    GB_EACH (gb_port_class *const, port, gone->ports) {
        const uint32_t class = (*port)->handle;
        if ((*port)->is_object) {
            gb_unsubscribe_object_class_attributes_with_regions(
                link->federate, (gb_object_class_handle){class}, &pair, 1, gb_first_failure(link));
        } else {
            gb_unsubscribe_interaction_class_with_regions(link->federate,
                                                          (gb_interaction_class_handle){class},
                                                          &gone->region, 1, gb_first_failure(link));
        }
    }
    gb_delete_region(link->federate, gone->region, gb_first_failure(link));
}

/* One point at the origin stays subscribed throughout. So the declarations never change as regions
 * come and go, and no call waits for the coordinator. */
void gb_lookouts_open(gb_lookouts *lookouts)
{
    const gb_classes *classes = lookouts->classes;
    gb_box origin;
    for (size_t d = 0; d < GB_MAX_DIMENSIONS; d++) {
        origin.range[d] = (gb_range){0, 1};
    }
    gb_region_handle anchor = {0};
    GB_EACH (const gb_port_classes, ports, &classes->ports.nearby) {
        if (ports->count > 0 && !anchor.value) {
            anchor = gb_classes_create_region(classes, origin.range);
        }
        subscribe(classes, ports, anchor);
    }
}

static void mark(gb_lookouts *lookouts, lookout *changed, uint64_t entity)
{
    if (!changed->has_changed) {
        changed->has_changed = true;
        gb_has_memory(lookouts->classes->link, GB_PUSH(&lookouts->changed, entity));
    }
}

void gb_lookouts_note(gb_lookouts *lookouts, const gb_parcel *order)
{
    const gb_port_classes *ports = &lookouts->classes->ports.nearby.items[order->outlet];
    if (ports->count == 0) {
        return;
    }
    lookout *own = gb_map_pointer(&lookouts->by_entity, order->target);
    own = own ? own : gb_map_put_new(&lookouts->by_entity, order->target, sizeof *own);
    const gb_handover handover = {order->time, order->target};
    gb_parcel *copy = own && GB_PUSH(&lookouts->handovers, handover)
                          ? gb_stock_copy(&lookouts->stock, order)
                          : NULL;
    if (!gb_has_memory(lookouts->classes->link, copy)) {
        return;
    }
    gb_parcel **place = &own->orders;
    while (*place && gb_parcel_precedes(*place, copy)) {
        place = &(*place)->next;
    }
    copy->next = *place;
    *place = copy;
    own->ports = ports;
    mark(lookouts, own, order->target);
}

static void drop_first_order(gb_lookouts *lookouts, lookout *own)
{
    gb_parcel *first = own->orders;
    own->orders = first->next;
    gb_stock_give_back(&lookouts->stock, first);
}

static void destroy(gb_lookouts *lookouts, lookout *gone)
{
    while (gone->orders) {
        drop_first_order(lookouts, gone);
    }
    free(gone);
}

void gb_lookouts_dismiss(gb_lookouts *lookouts, uint64_t entity)
{
    gb_map_entry *entry = gb_map_find(&lookouts->by_entity, entity);
    if (!entry) {
        return;
    }
    lookout *gone = entry->pointer;
    if (gone->region.value) {
        withdraw(lookouts->classes, gone);
    }
    destroy(lookouts, gone);
    gb_map_remove(&lookouts->by_entity, entry);
}

static void drop_superseded(gb_lookouts *lookouts, uint64_t entity, double granted)
{
    lookout *own = gb_map_pointer(&lookouts->by_entity, entity);
    while (own && own->orders && own->orders->next && own->orders->next->time <= granted) {
        drop_first_order(lookouts, own);
        mark(lookouts, own, entity);
    }
}

static gb_box cover_of(const lookout *own, uint32_t dimensions)
{
    gb_box cover = gb_no_box;
    for (const gb_parcel *order = own->orders; order; order = order->next) {
        if (order->size > 0) {
            gb_box region = gb_no_box;
            memcpy(region.range, order->body, dimensions * sizeof(gb_range));
            gb_box_include(&cover, &region, dimensions);
        }
    }
    return cover;
}

static void commit(gb_lookouts *lookouts, uint64_t entity)
{
    const gb_classes *classes = lookouts->classes;
    lookout *own = gb_map_pointer(&lookouts->by_entity, entity);
    if (!own) {
        return;
    }
    own->has_changed = false;
    const gb_box cover = cover_of(own, classes->link->blueprint->space.dimensions);
    if (gb_box_is_none(&cover)) {
        gb_lookouts_dismiss(lookouts, entity);
    } else if (own->region.value) {
        gb_classes_move_region(classes, own->region, cover.range);
    } else {
        own->region = gb_classes_create_region(classes, cover.range);
        subscribe(classes, own->ports, own->region);
    }
}

void gb_lookouts_commit(gb_lookouts *lookouts, double granted)
{
    while (GB_QUEUE_LENGTH(&lookouts->handovers) > 0 &&
           GB_QUEUE_AT(&lookouts->handovers, 0).time <= granted) {
        drop_superseded(lookouts, GB_QUEUE_AT(&lookouts->handovers, 0).entity, granted);
        GB_QUEUE_POP(&lookouts->handovers);
    }
    GB_EACH (const uint64_t, entity, &lookouts->changed) {
        commit(lookouts, *entity);
    }
    lookouts->changed.count = 0;
}

void gb_lookouts_free(gb_lookouts *lookouts)
{
    GB_MAP_EACH (entry, &lookouts->by_entity) {
        destroy(lookouts, entry->pointer);
    }
    gb_map_free(&lookouts->by_entity);
    gb_stock_free(&lookouts->stock);
    GB_QUEUE_FREE(&lookouts->handovers);
    GB_ARRAY_FREE(&lookouts->changed);
}
