/* One call of a component's handler, as the services see it. */
#ifndef GB_EXECUTOR_ENGINE_VISIT_H
#define GB_EXECUTOR_ENGINE_VISIT_H

#include "executor/engine/process.h"

struct gb_visit {
    gb_entity self; /* First, so that a service finds the rest. */
    gb_process *process;
    gb_resident *resident;
    const gb_origin *origin; /* Within create. */
    uint32_t nesting;        /* The visits that this one is within. */
    bool is_leaving;
    bool is_last; /* Within destroy. */
};

extern const gb_entity_services gb_services;

static inline gb_visit gb_visit_to(gb_process *process, gb_resident *resident, double now)
{
    return (gb_visit){.self = {.services = &gb_services,
                               .id = {resident->id},
                               .now = now,
                               .lookahead = process->engine->blueprint->lookahead,
                               .state = resident->state},
                      .process = process,
                      .resident = resident};
}

/* Ends the run, and gives the code back. The message follows the entity's name and the time.
 * A process that is running ahead only stops, since the event may yet be overtaken. */
__attribute__((format(printf, 3, 4))) gb_status gb_visit_fail(const gb_visit *visit, gb_status code,
                                                              const char *format, ...);

/* Sends one of the engine's own parcels from the entity. */
gb_status gb_visit_order(const gb_visit *visit, gb_parcel_type type, uint64_t target, double time,
                         const void *body, size_t size);

/* family.c */
gb_entity_id gb_service_spawn(gb_entity *self, const char *component,
                              const gb_entity_parameter *parameters, const void *argument);
gb_status gb_service_remove(gb_entity *self, gb_entity_id entity);
gb_status gb_service_wire(gb_entity *self, const gb_wire *wire, bool is_made);

/* sending.c */
gb_status gb_service_send(gb_entity *self, const gb_new_event *event);
gb_status gb_service_cancel(gb_entity *self, const gb_ticket *ticket);
gb_status gb_service_set_region(gb_entity *self, const gb_box *region);
gb_status gb_service_record(gb_entity *self, const void *data, size_t size);

#endif
