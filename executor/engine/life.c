/* How entities begin and end. */
#include <float.h>
#include <math.h>

#include "executor/engine/visit.h"

static bool enlist(gb_process *process, gb_resident *resident)
{
    if (!gb_is_child_id(resident->id)) {
        process->engine->founders[resident->id] = resident;
        return true;
    }
    gb_map_entry *entry = GB_PUSH(&process->newsworthy, resident->id)
                              ? gb_map_put(&process->children, resident->id)
                              : NULL;
    if (entry) {
        entry->pointer = resident;
    }
    return entry;
}

static void delist(gb_process *process, const gb_resident *resident)
{
    if (!gb_is_child_id(resident->id)) {
        process->engine->founders[resident->id] = NULL;
        return;
    }
    gb_map_remove(&process->children, gb_map_find(&process->children, resident->id));
    gb_process_check_memory(process, GB_PUSH(&process->newsworthy, resident->id));
}

static bool settle_in(gb_process *process, gb_resident *resident, gb_entity_id parent)
{
    if (parent.value) {
        if (!gb_resident_ties(resident, &process->engine->blueprint->space)) {
            return false;
        }
        resident->ties->parent = parent.value;
    }
    if (!gb_listeners_add(&process->listeners, resident)) {
        return false;
    }
    if (!enlist(process, resident)) {
        gb_listeners_remove(&process->listeners, resident);
        return false;
    }
    return true;
}

void gb_create_entity(gb_process *process, const gb_kind *kind, uint64_t id,
                      const gb_origin *origin, const gb_visit *parent)
{
    double now = parent ? parent->self.now : 0;
    gb_resident *resident = gb_resident_create(kind, id, process->engine->plan.seed);
    if (!gb_process_check_memory(process, resident)) {
        return;
    }
    if (!gb_process_check_memory(process, settle_in(process, resident, origin->parent))) {
        gb_resident_destroy(resident);
        return;
    }
    gb_visit visit = gb_visit_to(process, resident, now);
    visit.origin = origin;
    visit.nesting = parent ? parent->nesting + 1 : 0;
    if (kind->component->create) {
        kind->component->create(&visit.self, origin);
    }
    if (visit.is_leaving) {
        gb_delete_entity(process, resident, now);
    }
}

static gb_visit call_destroy(gb_process *process, gb_resident *resident, double now)
{
    gb_visit visit = gb_visit_to(process, resident, now);
    visit.is_last = true;
    if (resident->kind->component->destroy) {
        resident->kind->component->destroy(&visit.self);
    }
    return visit;
}

/* Nobody can cut the wires from a child that is gone, so they would pile up. The parent may make
 * one for a lookahead more, which takes another to hold. */
static void drop_wires_later(const gb_visit *visit)
{
    const gb_entity *self = &visit->self;
    double last_use =
        fmax(visit->resident->ties->last_published, self->now + self->lookahead + self->lookahead);
    (void)gb_visit_order(visit, GB_DROP_WIRES, 0, nextafter(last_use, DBL_MAX), NULL, 0);
}

static void tell_family(const gb_visit *visit)
{
    const gb_ties *ties = visit->resident->ties;
    double time = visit->self.now + visit->self.lookahead;
    GB_MAP_EACH (child, &ties->children) {
        (void)gb_visit_order(visit, GB_DISMISS, child->key, time, NULL, 0);
    }
    if (ties->parent) {
        (void)gb_visit_order(visit, GB_FORGET_CHILD, ties->parent, time, NULL, 0);
        drop_wires_later(visit);
    }
}

void gb_delete_entity(gb_process *process, gb_resident *resident, double now)
{
    const gb_visit visit = call_destroy(process, resident, now);
    if (resident->ties) {
        tell_family(&visit);
    }
    (void)gb_visit_order(&visit, GB_OBITUARY, resident->id, now, NULL, 0);
    gb_listeners_remove(&process->listeners, resident);
    delist(process, resident);
    gb_resident_destroy(resident);
}

static void destroy(gb_process *process, gb_resident *resident)
{
    (void)call_destroy(process, resident, process->engine->time);
    gb_resident_destroy(resident);
}

static int compare_ids(const void *first, const void *second)
{
    uint64_t a = (*(gb_resident *const *)first)->id;
    uint64_t b = (*(gb_resident *const *)second)->id;
    return (a > b) - (a < b);
}

/* Without the memory to sort them, they go in any order. */
static void destroy_children(gb_engine *engine)
{
    GB_ARRAY(gb_resident *) children = {0};
    for (uint32_t i = 0; i < engine->threads; i++) {
        GB_MAP_EACH (child, &engine->processes[i].children) {
            if (!GB_PUSH(&children, child->pointer)) {
                destroy(engine->processes, child->pointer);
            }
        }
    }
    if (children.items) {
        qsort(children.items, children.count, sizeof *children.items, compare_ids);
    }
    GB_EACH (gb_resident *, child, &children) {
        destroy(engine->processes, *child);
    }
    GB_ARRAY_FREE(&children);
}

void gb_destroy_all_entities(gb_engine *engine)
{
    for (uint64_t id = 1; id <= engine->blueprint->founders; id++) {
        if (engine->founders[id]) {
            destroy(engine->processes, engine->founders[id]);
        }
    }
    destroy_children(engine);
}
