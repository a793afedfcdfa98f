#include "traces.h"

#include <string.h>

#include "scenarios/battle/battle.h"

enum {
    ENTITIES = 24,
    NODES = 9,
    INSTANTS = 120
};

static void name_up_to(gb_names *names, uint32_t number)
{
    while (names->count <= number) {
        char *name;
        require(asprintf(&name, "%zu", names->count) > 0);
        require(GB_PUSH(names, name));
    }
}

void add_row(gb_trace *trace, gb_trace_row row)
{
    name_up_to(&trace->entities, row.entity);
    name_up_to(&trace->nodes, row.node);
    require(GB_PUSH(&trace->rows, row));
}

static bool one_in(gb_rng *rng, uint64_t count)
{
    return gb_rng_below(rng, count) == 0;
}

static int32_t wander(gb_rng *rng, int32_t from, int32_t reach)
{
    int64_t most = one_in(rng, 8) ? 2 * (int64_t)reach : reach / 50 + 1;
    int64_t to = from + (int64_t)gb_rng_below(rng, (uint64_t)(2 * most + 1)) - most;
    return (int32_t)GB_CLAMP(to, -reach, reach);
}

gb_trace unruly_trace(uint64_t seed, int32_t reach)
{
    gb_rng rng = {seed};
    gb_trace trace = {0};
    gb_trace_row latest[ENTITIES] = {0};
    int64_t time_ms = -5000;
    for (uint32_t instant = 0; instant < INSTANTS; instant++) {
        time_ms += 1 + (int64_t)gb_rng_below(&rng, one_in(&rng, 10) ? 100000 : 1000);
        for (uint32_t entity = 0; entity < GB_MIN(instant + 1, ENTITIES); entity++) {
            bool is_new = entity == instant;
            if (!is_new && !one_in(&rng, 3)) {
                continue;
            }
            gb_trace_row *row = &latest[entity];
            row->time_ms = time_ms;
            row->entity = entity;
            row->x = wander(&rng, row->x, reach);
            row->y = wander(&rng, row->y, reach);
            if (is_new || one_in(&rng, 10)) {
                row->node = (uint32_t)(is_new ? entity : gb_rng_next(&rng)) % NODES;
                row->range = (uint32_t)gb_rng_below(&rng, (uint64_t)reach + 1);
                row->range >>= gb_rng_below(&rng, 8);
            }
            add_row(&trace, *row);
        }
    }
    return trace;
}

gb_trace battle_trace(uint32_t tanks, uint32_t side_metres, double duration_s)
{
    gb_battle battle = gb_battle_defaults();
    battle.tanks = tanks;
    battle.field.side_metres = side_metres;
    battle.duration_s = duration_s;
    gb_trace trace;
    assert_ok(gb_battle_trace(&battle, &trace, NULL));
    return trace;
}

void judge_by_brute_force(const gb_trace *trace, size_t row, bool *is_relevant)
{
    const gb_trace_row *update = &trace->rows.items[row];
    const gb_trace_row **latest = calloc(trace->entities.count, sizeof *latest);
    require(latest);
    GB_EACH (const gb_trace_row, other, &trace->rows) {
        if (other->time_ms <= update->time_ms) {
            latest[other->entity] = other;
        }
    }
    memset(is_relevant, 0, trace->nodes.count * sizeof *is_relevant);
    for (size_t entity = 0; entity < trace->entities.count; entity++) {
        const gb_trace_row *other = latest[entity];
        if (other && other->node != update->node &&
            llabs((long long)other->x - update->x) <= other->range &&
            llabs((long long)other->y - update->y) <= other->range) {
            is_relevant[other->node] = true;
        }
    }
    free(latest);
}

void stage_trace(const gb_trace *trace, staged_trace *out)
{
    assert_ok(gb_script_from_trace(trace, &out->script, NULL));
    assert_ok(gb_scenario_prepare(&out->script, (gb_observer){0}, &out->scenario, NULL));
}

void free_staged_trace(staged_trace *staged)
{
    gb_scenario_free(&staged->scenario);
    gb_script_free(&staged->script);
}

gb_run_options options_for(const char *filter)
{
    gb_run_options options = gb_run_defaults();
    options.node.filter = filter;
    return options;
}

gb_run_result run_trace(const gb_trace *trace, const gb_run_options *options)
{
    staged_trace staged;
    stage_trace(trace, &staged);
    gb_run_result result = {0};
    gb_error err;
    gb_status status = gb_run(&staged.scenario, options, &result, &err);
    free_staged_trace(&staged);
    if (status != GB_OK) {
        fail_msg("%s: %s", options->node.filter, err.message);
    }
    return result;
}
