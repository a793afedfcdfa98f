#include "scenarios/battle/moves.h"

/* *place is the name's, plus 1, or 0 if it is not in the list yet. */
static bool name_once(gb_names *names, const char *name, uint32_t *place)
{
    if (*place == 0) {
        char *copy = GB_RESERVE(names, names->count + 1) ? strdup(name) : NULL;
        if (!copy) {
            return false;
        }
        names->items[names->count++] = copy;
        *place = (uint32_t)names->count;
    }
    return true;
}

static bool add_row(const gb_fight *fight, const gb_deed *move, uint32_t *tanks, uint32_t *nodes,
                    gb_trace *trace)
{
    const uint32_t node = gb_node_of(fight, move->tank);
    if (!name_once(&trace->entities, gb_name_tank(&fight->rules, move->tank).text,
                   &tanks[move->tank]) ||
        !name_once(&trace->nodes, gb_name_node(node).text, &nodes[node])) {
        return false;
    }
    const gb_trace_row row = {.time_ms = move->time_ms,
                              .entity = tanks[move->tank] - 1,
                              .node = nodes[node] - 1,
                              .x = move->at.x / GB_METRE,
                              .y = move->at.y / GB_METRE,
                              .range =
                                  gb_force_of(&fight->rules, move->tank)->sensor_range / GB_METRE};
    return GB_PUSH(&trace->rows, row);
}

/* Cells are cut from the space, and the fight's is its whole field, however little is used. */
static void widen_to_field(const gb_fight *fight, gb_script *script)
{
    for (size_t i = 0; i < script->ranges.count; i++) {
        const uint32_t origin = (uint32_t)script->origin[i % GB_COUNT_OF(script->origin)];
        script->ranges.items[i].lower += origin;
        script->ranges.items[i].upper += origin;
    }
    for (size_t d = 0; d < GB_COUNT_OF(script->origin); d++) {
        script->space.size[d] = (uint32_t)fight->rules.field / GB_METRE + 1;
        script->origin[d] = 0;
    }
}

gb_status gb_script_of_moves(gb_chronicle *chronicle, gb_script *out, gb_error *err)
{
    *out = (gb_script){0};
    if (chronicle->moves == 0) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "no tank moved, so there is nothing to report; give a longer --duration");
    }
    const gb_fight *fight = chronicle->fight;
    uint32_t *tanks = calloc(gb_tank_count(&fight->rules), sizeof *tanks);
    uint32_t *nodes = calloc(fight->nodes, sizeof *nodes);
    bool has_memory = tanks && nodes;
    gb_trace trace = {0};
    gb_chronicle_sort(chronicle);
    GB_EACH (const gb_deed, deed, &chronicle->deeds) {
        has_memory =
            has_memory && (deed->kind != GB_MOVES || add_row(fight, deed, tanks, nodes, &trace));
    }
    gb_status status = has_memory ? gb_script_from_trace(&trace, out, err) : gb_fail_no_memory(err);
    if (status == GB_OK) {
        widen_to_field(fight, out);
    }
    gb_trace_free(&trace);
    free(tanks);
    free(nodes);
    return status;
}
