#include "executor/engine/listeners.h"

typedef GB_ARRAY(gb_coupling) taps;

bool gb_listeners_open(gb_listeners *listeners, const gb_blueprint *blueprint)
{
    *listeners = (gb_listeners){.blueprint = blueprint,
                                .sections = calloc(blueprint->kinds.count, sizeof(gb_section))};
    return listeners->sections;
}

void gb_listeners_close(gb_listeners *listeners)
{
    for (size_t i = 0; listeners->sections && i < listeners->blueprint->kinds.count; i++) {
        GB_ARRAY_FREE(&listeners->sections[i].members);
        gb_index_destroy(listeners->sections[i].regions);
    }
    free(listeners->sections);
    GB_MAP_EACH (entry, &listeners->taps) {
        free(((taps *)entry->pointer)->items);
    }
    gb_map_free_with_pointers(&listeners->taps);
    GB_ARRAY_FREE(&listeners->hearers);
    GB_ARRAY_FREE(&listeners->found);
}

static gb_section *section_of(const gb_listeners *listeners, const gb_kind *kind)
{
    return &listeners->sections[kind->number];
}

static bool index_region(const gb_listeners *listeners, const gb_resident *resident)
{
    gb_section *section = section_of(listeners, resident->kind);
    if (!section->regions) {
        section->regions = gb_index_create(listeners->blueprint->space.dimensions);
    }
    gb_ties *ties = resident->ties;
    ties->has_region = section->regions && gb_index_insert(section->regions, ties->region,
                                                           resident->position, &ties->entry);
    return ties->has_region;
}

bool gb_listeners_set_region(gb_listeners *listeners, gb_resident *resident, const gb_range *region)
{
    const gb_space *space = &listeners->blueprint->space;
    gb_index *index = section_of(listeners, resident->kind)->regions;
    gb_ties *ties = gb_resident_ties(resident, space);
    if (ties && region) {
        memcpy(ties->region, region, space->dimensions * sizeof *region);
        return ties->has_region ? gb_index_move(index, ties->entry, region)
                                : index_region(listeners, resident);
    }
    if (ties && ties->has_region) {
        gb_index_remove(index, ties->entry);
        ties->has_region = false;
    }
    return ties;
}

/* count if it is not there. */
static size_t position_of(const gb_coupling *wires, size_t count, const gb_coupling *wire)
{
    size_t at = 0;
    while (at < count && (wires[at].from != wire->from || wires[at].to != wire->to ||
                          wires[at].outlet != wire->outlet || wires[at].input != wire->input)) {
        at++;
    }
    return at;
}

/* Keeps the order. False if it is not there. */
static bool take_out(gb_coupling *wires, size_t *count, const gb_coupling *wire)
{
    size_t at = position_of(wires, *count, wire);
    if (at == *count) {
        return false;
    }
    memmove(&wires[at], &wires[at + 1], (--*count - at) * sizeof *wire);
    return true;
}

static bool tap(gb_listeners *listeners, const gb_coupling *wire)
{
    taps *wires = gb_map_pointer(&listeners->taps, wire->from);
    if (!wires) {
        wires = gb_map_put_new(&listeners->taps, wire->from, sizeof *wires);
    }
    return wires && GB_PUSH(wires, *wire);
}

static void untap(gb_listeners *listeners, const gb_coupling *wire)
{
    gb_map_entry *entry = gb_map_find(&listeners->taps, wire->from);
    taps *wires = entry ? entry->pointer : NULL;
    if (wires && take_out(wires->items, &wires->count, wire) && wires->count == 0) {
        free(wires->items);
        free(wires);
        gb_map_remove(&listeners->taps, entry);
    }
}

bool gb_listeners_make_wire(gb_listeners *listeners, gb_resident *resident, const gb_coupling *wire)
{
    gb_ties *ties = gb_resident_ties(resident, &listeners->blueprint->space);
    if (!ties) {
        return false;
    }
    size_t count = ties->couplings.count;
    return position_of(ties->couplings.items, count, wire) < count ||
           (GB_PUSH(&ties->couplings, *wire) && tap(listeners, wire));
}

void gb_listeners_cut_wire(gb_listeners *listeners, gb_resident *resident, const gb_coupling *wire)
{
    gb_ties *ties = resident->ties;
    if (ties && take_out(ties->couplings.items, &ties->couplings.count, wire)) {
        untap(listeners, wire);
    }
}

bool gb_listeners_find_wire(const gb_listeners *listeners, uint64_t from, gb_coupling *out)
{
    const taps *wires = gb_map_pointer(&listeners->taps, from);
    if (!wires || wires->count == 0) {
        return false;
    }
    *out = wires->items[0];
    return true;
}

bool gb_listeners_add(gb_listeners *listeners, gb_resident *resident)
{
    gb_section *section = section_of(listeners, resident->kind);
    if (!GB_PUSH(&section->members, resident)) {
        return false;
    }
    resident->position = (uint32_t)section->members.count - 1;
    listeners->count++;
    bool is_whole = !gb_has_region(resident) || index_region(listeners, resident);
    for (size_t i = 0; is_whole && resident->ties && i < resident->ties->couplings.count; i++) {
        is_whole = tap(listeners, &resident->ties->couplings.items[i]);
    }
    if (!is_whole) {
        gb_listeners_remove(listeners, resident);
    }
    return is_whole;
}

void gb_listeners_remove(gb_listeners *listeners, gb_resident *resident)
{
    gb_section *section = section_of(listeners, resident->kind);
    if (gb_has_region(resident)) {
        gb_index_remove(section->regions, resident->ties->entry);
    }
    for (size_t i = 0; resident->ties && i < resident->ties->couplings.count; i++) {
        untap(listeners, &resident->ties->couplings.items[i]);
    }
    gb_resident *last = section->members.items[--section->members.count];
    section->members.items[resident->position] = last;
    last->position = resident->position;
    if (last != resident && gb_has_region(last)) {
        gb_index_remove(section->regions, last->ties->entry);
        (void)index_region(listeners, last); /* It allocates nothing, so soon after a removal. */
    }
    listeners->count--;
}

static bool find_by_name(gb_listeners *listeners, const gb_kind *kind, const gb_parcel *parcel)
{
    const gb_section *section = section_of(listeners, kind);
    int input = kind->input_of[parcel->outlet];
    bool is_nearby = kind->component->inputs[input].reach == GB_NEARBY;
    bool uses_index = is_nearby && parcel->type == GB_PLACED;
    listeners->found.count = 0;
    if (uses_index && section->regions &&
        !gb_index_find(section->regions, (const gb_range *)parcel->body, &listeners->found)) {
        return false;
    }
    size_t count = uses_index ? listeners->found.count : section->members.count;
    for (size_t i = 0; i < count; i++) {
        const gb_resident *member =
            section->members.items[uses_index ? listeners->found.items[i] : i];
        if (member->id != parcel->sender && (!is_nearby || gb_has_region(member)) &&
            !GB_PUSH(&listeners->hearers, (gb_hearer){member->id, input})) {
            return false;
        }
    }
    return true;
}

bool gb_listeners_find(gb_listeners *listeners, const gb_parcel *published)
{
    listeners->hearers.count = 0;
    const gb_outlet *outlet = &listeners->blueprint->outlets.items[published->outlet];
    GB_EACH (const gb_kind *, kind, &outlet->listeners) {
        if (!find_by_name(listeners, *kind, published)) {
            return false;
        }
    }
    const taps *wires = gb_map_pointer(&listeners->taps, published->sender);
    for (size_t i = 0; wires && i < wires->count; i++) {
        const gb_coupling *wire = &wires->items[i];
        if (wire->outlet == published->outlet &&
            !GB_PUSH(&listeners->hearers, (gb_hearer){wire->to, wire->input})) {
            return false;
        }
    }
    return true;
}
