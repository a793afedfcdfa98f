/* The handles of the scenario's classes, and what the executor declares of them. */
#ifndef GB_EXECUTOR_ADAPTER_CLASSES_H
#define GB_EXECUTOR_ADAPTER_CLASSES_H

#include "executor/adapter/link.h"
#include "executor/adapter/ports.h"

enum {
    GB_PAYLOAD,
    GB_HEADER,
    GB_EVENT_MEMBERS
};

typedef struct gb_classes {
    gb_rti_link *link;
    gb_ports ports;
    gb_attribute_handle attributes[GB_EVENT_MEMBERS];
    gb_parameter_handle parameters[GB_EVENT_MEMBERS];
    gb_dimension_handle axes[GB_MAX_DIMENSIONS];
    gb_interaction_class_handle hello;
    gb_interaction_class_handle to_child;
    GB_ARRAY(gb_interaction_class_handle) to_rank;
    gb_map foreign_outlets; /* By class. */
} gb_classes;

/* Publishes all that it may send, and subscribes to what needs no region. */
void gb_classes_declare(gb_classes *classes);
void gb_classes_free(gb_classes *classes);

/* For what an ordinary federate has sent. GB_TIMER_OUTLET if the class is no port's. */
uint16_t gb_classes_foreign_outlet(const gb_classes *classes, bool is_object, uint32_t class);

/* A committed region of the space. */
gb_region_handle gb_classes_create_region(const gb_classes *classes, const gb_range *ranges);
void gb_classes_move_region(const gb_classes *classes, gb_region_handle region,
                            const gb_range *ranges);

/* Both attributes of an event, with the region. */
static inline gb_attribute_regions gb_event_attributes_in(const gb_classes *classes,
                                                          const gb_region_handle *region)
{
    return (gb_attribute_regions){classes->attributes, GB_EVENT_MEMBERS, region, 1};
}

#endif
