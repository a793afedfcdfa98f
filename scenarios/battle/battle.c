#include "scenarios/battle/battle.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/timers.h"

#define UNNAMED UINT32_MAX

static const char tank_prefix[] = "tank";

/* A trace names only what its rows use, and a short battle may end before a tank reports. */
typedef struct recorder {
    const gb_battle *battle;
    gb_trace *trace;
    gb_tank *tanks;
    uint32_t *entity_of; /* By tank, or UNNAMED. */
    uint32_t *node_of;   /* By the node's number in the battle, or UNNAMED. */
    gb_timers reports;
} recorder;

gb_battle gb_battle_defaults(void)
{
    return (gb_battle){.field = {.side_metres = 40000,
                                 .range_metres = 2000,
                                 .top_speed = 20,
                                 .least_rate_hz = 0.2,
                                 .most_rate_hz = 2},
                       .tanks = 64,
                       .duration_s = 1800,
                       .seed = 1};
}

gb_status gb_check_rates(const gb_battlefield *field, gb_error *err)
{
    if (!(0 < field->least_rate_hz && field->least_rate_hz <= field->most_rate_hz &&
          field->most_rate_hz <= GB_BATTLE_MAX_RATE_HZ)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "update rates cannot run from %g to %g a second; give a --min-rate above 0 "
                       "and a --max-rate from there to %d",
                       field->least_rate_hz, field->most_rate_hz, GB_BATTLE_MAX_RATE_HZ);
    }
    return GB_OK;
}

static gb_status check(const gb_battle *battle, gb_error *err)
{
    const gb_battlefield *field = &battle->field;
    gb_status status = gb_check_rates(field, err);
    if (status != GB_OK) {
        return status;
    }
    double mean_rate_hz = (field->least_rate_hz + field->most_rate_hz) / 2;
    double updates = battle->tanks * battle->duration_s * mean_rate_hz;
    if (!(updates <= GB_BATTLE_MAX_UPDATES)) {
        return gb_fail(err, GB_ERR_LIMIT,
                       "the battle would have about %.0f updates, and the limit is %d; lower "
                       "--entities, --duration or --max-rate",
                       updates, GB_BATTLE_MAX_UPDATES);
    }
    return GB_OK;
}

static bool name_once(gb_names *names, const char *prefix, uint32_t number, uint32_t *position)
{
    if (*position != UNNAMED) {
        return true;
    }
    char *name;
    if (!GB_RESERVE(names, names->count + 1) || asprintf(&name, "%s%u", prefix, number) < 0) {
        return false;
    }
    *position = (uint32_t)names->count;
    names->items[names->count++] = name;
    return true;
}

static int64_t report_time_ms(const gb_tank *tank)
{
    return llround(tank->time_s * 1000);
}

static bool record(recorder *rec, uint32_t number)
{
    const gb_battle *battle = rec->battle;
    const gb_tank *tank = &rec->tanks[number];
    uint32_t node = battle->nodes ? number % battle->nodes : number;
    if (!name_once(&rec->trace->entities, tank_prefix, number, &rec->entity_of[number]) ||
        !name_once(&rec->trace->nodes, "node", node, &rec->node_of[node])) {
        return false;
    }
    const gb_trace_row row = {.time_ms = report_time_ms(tank),
                              .entity = rec->entity_of[number],
                              .node = rec->node_of[node],
                              .x = (int32_t)lround(tank->x),
                              .y = (int32_t)lround(tank->y),
                              .range = battle->field.range_metres};
    return GB_PUSH(&rec->trace->rows, row);
}

static bool schedule(recorder *rec, uint32_t number)
{
    const gb_tank *tank = &rec->tanks[number];
    return tank->time_s >= rec->battle->duration_s ||
           gb_timers_set(&rec->reports, number, (uint64_t)report_time_ms(tank) * GB_MILLISECOND);
}

static bool fight(recorder *rec)
{
    const gb_battle *battle = rec->battle;
    for (uint32_t number = 0; number < battle->tanks; number++) {
        rec->tanks[number] = gb_tank_deploy(&battle->field, battle->seed, number);
        rec->entity_of[number] = rec->node_of[number] = UNNAMED;
        if (!schedule(rec, number)) {
            return false;
        }
    }
    for (uint32_t number; gb_timers_take_due(&rec->reports, GB_NEVER, &number);) {
        if (!record(rec, number)) {
            return false;
        }
        gb_tank_advance(&rec->tanks[number], &battle->field);
        if (!schedule(rec, number)) {
            return false;
        }
    }
    return true;
}

gb_status gb_battle_trace(const gb_battle *battle, gb_trace *out, gb_error *err)
{
    *out = (gb_trace){0};
    gb_status status = check(battle, err);
    if (status != GB_OK) {
        return status;
    }
    recorder rec = {.battle = battle,
                    .trace = out,
                    .tanks = calloc(battle->tanks, sizeof *rec.tanks),
                    .entity_of = calloc(battle->tanks, sizeof *rec.entity_of),
                    .node_of = calloc(battle->tanks, sizeof *rec.node_of)};
    if (!rec.tanks || !rec.entity_of || !rec.node_of || !fight(&rec)) {
        status = gb_fail_no_memory(err);
    } else if (out->rows.count == 0) {
        status =
            gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                    "no tank reports within %g s; give a longer --duration", battle->duration_s);
    }
    free(rec.tanks);
    free(rec.entity_of);
    free(rec.node_of);
    gb_timers_free(&rec.reports);
    if (status != GB_OK) {
        gb_trace_free(out);
    }
    return status;
}

bool gb_battle_is_westbound(const char *entity)
{
    const char *number = entity + strlen(tank_prefix);
    return gb_tank_is_westbound((uint32_t)strtoul(number, NULL, 10));
}
