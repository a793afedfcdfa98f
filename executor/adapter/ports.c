/* What is heard of a port is also heard of each port below it, and those are subscribed to first.
 * So a message always arrives as the class that it was sent as, and an instance is known by its
 * own. */
#include "executor/adapter/ports.h"

static gb_port_class *add_class(gb_ports *ports, gb_port_class *parent, const char *name)
{
    gb_name_entry *named = gb_name_map_put(&ports->by_name, name);
    if (!named || named->pointer) {
        return named ? named->pointer : NULL;
    }
    gb_port_class *class = malloc(sizeof *class);
    if (!class || !GB_PUSH(&ports->all, class)) {
        free(class);
        return NULL;
    }
    *class = (gb_port_class){.name = named->name,
                             .last_word = named->name + (parent ? strlen(parent->name) + 1 : 0),
                             .parent = parent,
                             .next_sibling = parent ? parent->first_child : NULL,
                             .is_object = parent ? parent->is_object : strcmp(name, "object") == 0};
    if (parent) {
        parent->first_child = class;
    }
    named->pointer = class;
    return class;
}

static gb_port_class *add_port(gb_ports *ports, const char *port)
{
    char name[GB_MAX_PORT_NAME_BYTES + 1];
    gb_port_class *class = NULL;
    for (size_t end = 0;; end++) {
        end += strcspn(port + end, ".");
        memcpy(name, port, end);
        name[end] = '\0';
        class = add_class(ports, class, name);
        if (!class || !port[end]) {
            return class;
        }
    }
}

static bool add_outlets(gb_ports *ports, const gb_blueprint *blueprint)
{
    if (!GB_EXTEND(&ports->by_outlet, blueprint->outlets.count)) {
        return false;
    }
    for (size_t i = GB_TIMER_OUTLET + 1; i < blueprint->outlets.count; i++) {
        const gb_outlet *outlet = &blueprint->outlets.items[i];
        gb_port_class *class = ports->by_outlet.items[i] = add_port(ports, outlet->port);
        if (!class) {
            return false;
        }
        class->is_port = true;
        class->is_sent |= outlet->sender != NULL;
    }
    return true;
}

static bool hears(const gb_kind *kind, size_t outlet, gb_input_reach reach)
{
    const int input = kind->input_of[outlet];
    return input >= 0 && kind->component->inputs[input].reach == reach;
}

static bool is_here(const gb_blueprint *blueprint, gb_share share, uint64_t entity)
{
    const gb_cohort *cohort = gb_blueprint_cohort_of(blueprint, entity);
    return gb_cohort_rank_of(cohort, entity, share.executors) == share.rank;
}

/* Every kind counts, since a child of any may be spawned here, and hears at once. */
static void find_heard_everywhere(gb_ports *ports, const gb_blueprint *blueprint, gb_share share)
{
    for (size_t outlet = GB_TIMER_OUTLET + 1; outlet < blueprint->outlets.count; outlet++) {
        GB_EACH (gb_kind *const, kind, &blueprint->kinds) {
            ports->by_outlet.items[outlet]->is_heard_everywhere |=
                hears(*kind, outlet, GB_EVERYWHERE);
        }
    }
    GB_EACH (const gb_coupling, wire, &blueprint->couplings) {
        ports->by_outlet.items[wire->outlet]->is_heard_everywhere |=
            is_here(blueprint, share, wire->to) && !is_here(blueprint, share, wire->from);
    }
    GB_EACH (gb_port_class *, each, &ports->all) {
        gb_port_class *class = *each;
        class->is_heard_everywhere |= class->parent && class->parent->is_heard_everywhere;
    }
}

static bool is_within(const gb_port_class *class, const gb_map *marked)
{
    while (class && !gb_map_find(marked, (uintptr_t) class)) {
        class = class->parent;
    }
    return class != NULL;
}

static bool find_heard_nearby(const gb_ports *ports, const gb_kind *kind, gb_port_classes *out)
{
    gb_map marked = {0};
    bool has_memory = true;
    for (size_t outlet = GB_TIMER_OUTLET + 1; outlet < ports->by_outlet.count; outlet++) {
        has_memory &= !hears(kind, outlet, GB_NEARBY) ||
                      gb_map_put(&marked, (uintptr_t)ports->by_outlet.items[outlet]);
    }
    for (size_t i = ports->all.count; i-- > 0;) {
        gb_port_class *class = ports->all.items[i];
        if (class->is_port && !class->is_heard_everywhere && is_within(class, &marked)) {
            has_memory &= GB_PUSH(out, class);
        }
    }
    gb_map_free(&marked);
    return has_memory;
}

bool gb_ports_gather(gb_ports *ports, const gb_blueprint *blueprint, gb_share share)
{
    if (!add_outlets(ports, blueprint) || !GB_EXTEND(&ports->nearby, blueprint->kinds.count)) {
        return false;
    }
    find_heard_everywhere(ports, blueprint, share);
    bool has_memory = true;
    for (size_t i = 0; i < blueprint->kinds.count && blueprint->space.dimensions > 0; i++) {
        has_memory &= find_heard_nearby(ports, blueprint->kinds.items[i], &ports->nearby.items[i]);
    }
    return has_memory;
}

void gb_ports_free(gb_ports *ports)
{
    GB_EACH (gb_port_classes, classes, &ports->nearby) {
        GB_ARRAY_FREE(classes);
    }
    GB_EACH (gb_port_class *, class, &ports->all) {
        free(*class);
    }
    GB_ARRAY_FREE(&ports->nearby);
    GB_ARRAY_FREE(&ports->by_outlet);
    GB_ARRAY_FREE(&ports->all);
    gb_name_map_free(&ports->by_name);
}
