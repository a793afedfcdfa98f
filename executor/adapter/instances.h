/* The instances that stand for entities: one for each object port that an entity has sent to. */
#ifndef GB_EXECUTOR_ADAPTER_INSTANCES_H
#define GB_EXECUTOR_ADAPTER_INSTANCES_H

#include "executor/adapter/classes.h"

typedef struct gb_instances {
    const gb_classes *classes;
    gb_map by_entity; /* Lists. */
} gb_instances;

/* Registers it if need be, and moves it to the place. NULL is everywhere. */
gb_object_instance_handle gb_instances_place(gb_instances *instances, uint64_t entity,
                                             const gb_port_class *port, const gb_range *place);

static inline bool gb_has_instances(const gb_instances *instances, uint64_t entity)
{
    return gb_map_find(&instances->by_entity, entity) != NULL;
}

void gb_instances_delete(gb_instances *instances, uint64_t entity, double time);

/* The resignation deletes them. */
void gb_instances_free(gb_instances *instances);

#endif
