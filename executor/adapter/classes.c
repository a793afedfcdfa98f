#include "executor/adapter/classes.h"

#include <stdio.h>

#include "executor/adapter/module.h"

static const char *const member_names[GB_EVENT_MEMBERS] = {"Payload", "Header"};

static uint64_t key_of(bool is_object, uint32_t class)
{
    return (uint64_t) class << 1 | is_object;
}

static gb_interaction_class_handle find_interaction(gb_rti_link *link, const char *name)
{
    gb_interaction_class_handle class = {0};
    gb_get_interaction_class_handle(link->federate, name, &class, gb_first_failure(link));
    return class;
}

static gb_object_class_handle find_object_class(gb_rti_link *link, const char *name)
{
    gb_object_class_handle class = {0};
    gb_get_object_class_handle(link->federate, name, &class, gb_first_failure(link));
    return class;
}

static void find_members(gb_classes *classes)
{
    gb_rti_link *link = classes->link;
    const gb_object_class_handle object = find_object_class(link, "Guardband.Published");
    const gb_interaction_class_handle interaction = find_interaction(link, "Guardband");
    for (size_t i = 0; i < GB_EVENT_MEMBERS; i++) {
        gb_get_attribute_handle(link->federate, object, member_names[i], &classes->attributes[i],
                                gb_first_failure(link));
        gb_get_parameter_handle(link->federate, interaction, member_names[i],
                                &classes->parameters[i], gb_first_failure(link));
    }
    for (unsigned axis = 0; axis < link->blueprint->space.dimensions; axis++) {
        char name[32];
        snprintf(name, sizeof name, GB_AXIS_FORMAT, axis);
        gb_get_dimension_handle(link->federate, name, &classes->axes[axis], gb_first_failure(link));
    }
}

static gb_interaction_class_handle declare_interaction(gb_rti_link *link, const char *name,
                                                       bool is_sent, bool is_heard)
{
    const gb_interaction_class_handle class = find_interaction(link, name);
    if (is_sent) {
        gb_publish_interaction_class(link->federate, class, gb_first_failure(link));
    }
    if (is_heard) {
        gb_subscribe_interaction_class(link->federate, class, GB_ACTIVE, gb_first_failure(link));
    }
    return class;
}

static gb_object_class_handle declare_object_class(const gb_classes *classes, const char *name,
                                                   bool is_sent, bool is_heard)
{
    gb_rti_link *link = classes->link;
    const gb_object_class_handle class = find_object_class(link, name);
    if (is_sent) {
        gb_publish_object_class_attributes(link->federate, class, classes->attributes,
                                           GB_EVENT_MEMBERS, gb_first_failure(link));
    }
    if (is_heard) {
        gb_subscribe_object_class_attributes(link->federate, class, classes->attributes,
                                             GB_EVENT_MEMBERS, GB_ACTIVE, gb_first_failure(link));
    }
    return class;
}

static void declare_port(gb_classes *classes, gb_port_class *port)
{
    gb_rti_link *link = classes->link;
    char name[GB_MAX_PORT_NAME_BYTES + 32];
    snprintf(name, sizeof name, "Guardband.Published.%s", port->name);
    const bool is_heard = port->is_heard_everywhere;
    port->handle = port->is_object
                       ? declare_object_class(classes, name, port->is_sent, is_heard).value
                       : declare_interaction(link, name, port->is_sent, is_heard).value;

    gb_map_entry *entry =
        gb_map_put(&classes->foreign_outlets, key_of(port->is_object, port->handle));
    if (gb_has_memory(link, entry)) {
        entry->number = gb_blueprint_foreign_outlet(link->blueprint, port->name);
    }
}

/* A class for each rank reaches that executor alone, under every filter. */
static void declare_addressed(gb_classes *classes)
{
    gb_rti_link *link = classes->link;
    const gb_share share = link->plan->share;
    classes->to_child = declare_interaction(link, "Guardband.Addressed.Child", true, true);
    for (unsigned rank = 0; rank < share.executors && gb_is_sound(link); rank++) {
        char name[48];
        snprintf(name, sizeof name, "Guardband.Addressed.Rank%u", rank);
        const gb_interaction_class_handle class =
            declare_interaction(link, name, true, rank == share.rank);
        gb_has_memory(link, GB_PUSH(&classes->to_rank, class));
    }
}

void gb_classes_declare(gb_classes *classes)
{
    find_members(classes);
    classes->hello = declare_interaction(classes->link, "Guardband.Hello", false, true);
    declare_addressed(classes);
    for (size_t i = classes->ports.all.count; i-- > 0;) {
        gb_port_class *class = classes->ports.all.items[i];
        if (class->is_port) {
            declare_port(classes, class);
        }
    }
}

void gb_classes_free(gb_classes *classes)
{
    gb_ports_free(&classes->ports);
    GB_ARRAY_FREE(&classes->to_rank);
    gb_map_free(&classes->foreign_outlets);
}

uint16_t gb_classes_foreign_outlet(const gb_classes *classes, bool is_object, uint32_t class)
{
    const gb_map_entry *entry = gb_map_find(&classes->foreign_outlets, key_of(is_object, class));
    return entry ? (uint16_t)entry->number : GB_TIMER_OUTLET;
}

gb_region_handle gb_classes_create_region(const gb_classes *classes, const gb_range *ranges)
{
    gb_rti_link *link = classes->link;
    gb_region_handle region = {0};
    gb_create_region(link->federate, classes->axes, link->blueprint->space.dimensions, &region,
                     gb_first_failure(link));
    gb_classes_move_region(classes, region, ranges);
    return region;
}

void gb_classes_move_region(const gb_classes *classes, gb_region_handle region,
                            const gb_range *ranges)
{
    gb_rti_link *link = classes->link;
    for (uint32_t d = 0; d < link->blueprint->space.dimensions; d++) {
        gb_set_range_bounds(link->federate, region, classes->axes[d], ranges[d].lower,
                            ranges[d].upper, gb_first_failure(link));
    }
    gb_commit_region_modifications(link->federate, &region, 1, gb_first_failure(link));
}
