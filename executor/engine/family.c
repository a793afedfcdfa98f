/* The services of a composite entity: its children, and their wires. */
#include <inttypes.h>

#include "executor/engine/visit.h"

#define MOST_NESTING 64

static uint64_t id_of_next_child(const gb_resident *parent)
{
    return gb_hash(parent->id, parent->ties ? parent->ties->spawned : 0) | UINT64_C(1) << 63;
}

/* At the start one thread does all, so a composite's children can be dealt out at once. */
static gb_process *birthplace(gb_process *process)
{
    gb_engine *engine = process->engine;
    return engine->is_starting ? &engine->processes[engine->children_placed++ % engine->threads]
                               : process;
}

static gb_status adopt(const gb_visit *visit, gb_kind *kind, uint64_t id)
{
    gb_ties *ties = gb_resident_ties(visit->resident, &visit->process->engine->blueprint->space);
    gb_map_entry *child = ties ? gb_map_put(&ties->children, id) : NULL;
    if (!gb_process_check_memory(visit->process, child)) {
        return GB_ERR_NO_MEMORY;
    }
    child->pointer = kind;
    ties->spawned++;
    return GB_OK;
}

static gb_status check_birth(const gb_visit *visit, const char *component,
                             const gb_entity_parameter *parameters, gb_kind **kind)
{
    gb_error err;
    if (gb_blueprint_find_kind(visit->process->engine->blueprint, component, kind, &err) != GB_OK ||
        gb_kind_check_parameters(*kind, parameters, &err) != GB_OK) {
        return gb_visit_fail(visit, err.code, "%s", err.message);
    }
    if (visit->nesting >= MOST_NESTING) {
        return gb_visit_fail(visit, GB_ERR_LIMIT,
                             "it spawned '%s' within %d creates, which is the limit; spawn from a "
                             "timer instead",
                             component, MOST_NESTING);
    }
    if (gb_map_find(&visit->process->children, id_of_next_child(visit->resident))) {
        return gb_visit_fail(visit, GB_ERR_LIMIT,
                             "by a rare chance, its child's id is another entity's; reorder the "
                             "populations");
    }
    return GB_OK;
}

gb_entity_id gb_service_spawn(gb_entity *self, const char *component,
                              const gb_entity_parameter *parameters, const void *argument)
{
    static const gb_entity_parameter no_parameters = {NULL, NULL};
    const gb_visit *visit = (const gb_visit *)self;
    const gb_entity_id child = {id_of_next_child(visit->resident)};
    gb_kind *kind;
    if (visit->process->ahead.is_running) {
        visit->process->ahead.is_blocked = true;
        return child;
    }
    if (visit->is_last || check_birth(visit, component, parameters, &kind) != GB_OK ||
        adopt(visit, kind, child.value) != GB_OK) {
        return (gb_entity_id){0};
    }
    const gb_origin origin = {.parameters = parameters ? parameters : &no_parameters,
                              .argument = argument,
                              .parent = self->id};
    gb_create_entity(birthplace(visit->process), kind, child.value, &origin, visit);
    return child;
}

/* Of the entity itself, or of a child. */
static gb_status find_kind(const gb_visit *visit, gb_entity_id entity, const gb_kind **out)
{
    const gb_resident *resident = visit->resident;
    if (visit->is_last) {
        return GB_ERR_INVALID_STATE;
    }
    if (entity.value == resident->id) {
        *out = resident->kind;
        return GB_OK;
    }
    if (!gb_is_child_id(entity.value)) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it wired or deleted entity %" PRIu64 ", which is neither itself nor "
                             "its child; use its own id, or one from gb_entity_spawn",
                             entity.value);
    }
    *out = resident->ties ? gb_map_pointer(&resident->ties->children, entity.value) : NULL;
    return *out ? GB_OK : GB_ERR_INVALID_HANDLE;
}

/* A visit that will be undone may have been given a child that was never made. */
static bool is_void(const gb_visit *visit)
{
    return visit->process->ahead.is_running && visit->process->ahead.is_blocked;
}

gb_status gb_service_remove(gb_entity *self, gb_entity_id entity)
{
    gb_visit *visit = (gb_visit *)self;
    const gb_kind *kind;
    gb_status status = is_void(visit) ? GB_OK : find_kind(visit, entity, &kind);
    if (status != GB_OK || is_void(visit)) {
        return status;
    }
    if (entity.value != self->id.value) {
        return gb_visit_order(visit, GB_DISMISS, entity.value, self->now + self->lookahead, NULL,
                              0);
    }
    if (visit->process->ahead.is_running) {
        visit->process->ahead.is_blocked = true;
    } else {
        visit->is_leaving = true;
    }
    return GB_OK;
}

gb_status gb_service_wire(gb_entity *self, const gb_wire *wire, bool is_made)
{
    const gb_visit *visit = (const gb_visit *)self;
    if (is_void(visit)) {
        return GB_OK;
    }
    const gb_kind *from = NULL;
    const gb_kind *to = NULL;
    gb_status status = find_kind(visit, wire->from, &from);
    if (status != GB_OK || (status = find_kind(visit, wire->to, &to)) != GB_OK) {
        return status;
    }
    gb_error err;
    gb_coupling coupling;
    if (gb_couple(wire, from, to, &coupling, &err) != GB_OK) {
        return gb_visit_fail(visit, err.code, "%s", err.message);
    }
    return gb_visit_order(visit, is_made ? GB_MAKE_WIRE : GB_CUT_WIRE, coupling.to,
                          self->now + self->lookahead, &coupling, sizeof coupling);
}
