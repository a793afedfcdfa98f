#include "executor/adapter/instances.h"

#include "ddm/box.h"

typedef struct instance {
    struct instance *next; /* Of the same entity. */
    const gb_port_class *port;
    gb_object_instance_handle handle;
    gb_region_handle region; /* None if the space has no dimensions. */
} instance;

static void enrol(const gb_classes *classes, instance *added, const gb_range *place)
{
    gb_rti_link *link = classes->link;
    const bool has_space = link->blueprint->space.dimensions > 0;
    if (has_space) {
        added->region = gb_classes_create_region(classes, place);
    }
    const gb_attribute_regions pair = gb_event_attributes_in(classes, &added->region);
    gb_register_object_instance_with_regions(
        link->federate, (gb_object_class_handle){added->port->handle}, NULL, &pair,
        has_space ? 1 : 0, &added->handle, gb_first_failure(link));
}

static gb_object_instance_handle add(gb_instances *instances, uint64_t entity,
                                     const gb_port_class *port, const gb_range *place)
{
    instance *added = malloc(sizeof *added);
    gb_map_entry *entry = added ? gb_map_put(&instances->by_entity, entity) : NULL;
    if (!gb_has_memory(instances->classes->link, entry)) {
        free(added);
        return (gb_object_instance_handle){0};
    }
    *added = (instance){.next = entry->pointer, .port = port};
    entry->pointer = added;
    enrol(instances->classes, added, place);
    return added->handle;
}

gb_object_instance_handle gb_instances_place(gb_instances *instances, uint64_t entity,
                                             const gb_port_class *port, const gb_range *place)
{
    const gb_box everywhere = gb_box_of_space(&instances->classes->link->blueprint->space);
    place = place ? place : everywhere.range;
    const instance *found = gb_map_pointer(&instances->by_entity, entity);
    while (found && found->port != port) {
        found = found->next;
    }
    if (!found) {
        return add(instances, entity, port, place);
    }
    if (found->region.value) {
        gb_classes_move_region(instances->classes, found->region, place);
    }
    return found->handle;
}

static void free_list(instance *first)
{
    while (first) {
        instance *gone = first;
        first = gone->next;
        free(gone);
    }
}

void gb_instances_delete(gb_instances *instances, uint64_t entity, double time)
{
    gb_rti_link *link = instances->classes->link;
    gb_map_entry *entry = gb_map_find(&instances->by_entity, entity);
    if (!entry) {
        return;
    }
    for (const instance *each = entry->pointer; each; each = each->next) {
        gb_delete_object_instance_at(link->federate, each->handle, NULL, gb_real_time(time), NULL,
                                     gb_first_failure(link));
        if (each->region.value) {
            gb_delete_region(link->federate, each->region, gb_first_failure(link));
        }
    }
    free_list(entry->pointer);
    gb_map_remove(&instances->by_entity, entry);
}

void gb_instances_free(gb_instances *instances)
{
    GB_MAP_EACH (entry, &instances->by_entity) {
        free_list(entry->pointer);
    }
    gb_map_free(&instances->by_entity);
}
