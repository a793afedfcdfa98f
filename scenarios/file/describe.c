/* Tells an executor what a scenario file says, and ties its refusals to their lines. */
#include <inttypes.h>

#include "base/numbers.h"
#include "scenarios/components/executor.h"
#include "scenarios/file/syntax.h"
#include "scenarios/phold/phold.h"

typedef struct description {
    const gb_scenario_file *file;
    gb_executor *executor;
    unsigned line; /* That is being described. */
    uint64_t wires;
} description;

/* The line at fault is the first without which, and those after it, the population is taken. */
static void find_fault(description *state, const gb_file_population *group,
                       gb_population population)
{
    gb_entity_parameter fewer[GB_SCENARIO_MAX_PARAMETERS + 1];
    memcpy(fewer, group->parameters.items, group->parameters.count * sizeof *fewer);
    population.parameters = fewer;
    for (size_t kept = group->parameter_lines.count; kept-- > 0;) {
        fewer[kept] = (gb_entity_parameter){0};
        if (gb_executor_add_population(state->executor, &population, NULL, NULL) == GB_OK) {
            state->line = group->parameter_lines.items[kept];
            return;
        }
    }
    state->line = group->component_line;
}

static gb_status add_population(description *state, const gb_file_population *group, gb_error *err)
{
    gb_population population = group->population;
    population.parameters = group->parameters.items;
    population.rank %= GB_MAX(state->file->nodes, 1);
    const gb_status status = gb_executor_add_population(state->executor, &population, NULL, err);
    if (status != GB_OK) {
        find_fault(state, group, population);
    }
    return status;
}

static gb_status find_entities(const gb_scenario_file *file, const gb_wire_end *end,
                               gb_entity_range *out, gb_error *err)
{
    const gb_name_entry *entry = gb_name_map_find(&file->population_numbers, end->population);
    if (!entry) {
        return gb_refuse(err,
                         "there is no population '%s'; correct the name, or add the section "
                         "[population %s]",
                         GB_SHOWN(end->population), GB_SHOWN(end->population));
    }
    const gb_file_population *group = &file->populations.items[entry->number];
    const uint32_t count = group->population.count;
    if (end->last >= count) {
        return gb_refuse(err, "there is no %s[%u]; give an index from 0 to %u, or raise its count",
                         end->population, end->last, count - 1);
    }
    *out = (gb_entity_range){{group->first.value + end->first},
                             end->is_whole ? count : end->last - end->first + 1};
    return GB_OK;
}

/* One entity is wired to or from each of many, and as many as each other in pairs. */
static gb_status wire_ranges(description *state, const gb_file_wire *line, gb_entity_range from,
                             gb_entity_range to, gb_error *err)
{
    const uint64_t count = GB_MAX(from.count, to.count);
    if (from.count != to.count && GB_MIN(from.count, to.count) > 1) {
        return gb_refuse(err,
                         "%" PRIu64 " of '%s' cannot be paired with %" PRIu64 " of '%s'; name "
                         "as many at each end, or one at either",
                         from.count, line->from.population, to.count, line->to.population);
    }
    state->wires += count;
    if (state->wires > GB_SCENARIO_MAX_WIRES) {
        return gb_refuse(err,
                         "a scenario file makes at most %d wires; have entities address or "
                         "publish their events",
                         GB_SCENARIO_MAX_WIRES);
    }
    gb_status status = GB_OK;
    for (uint64_t i = 0; i < count && status == GB_OK; i++) {
        const gb_wire wire = {{from.first.value + i % from.count},
                              line->from.port,
                              {to.first.value + i % to.count},
                              line->to.port};
        status = gb_executor_wire(state->executor, &wire, err);
    }
    return status;
}

static gb_status add_wire(description *state, const gb_file_wire *wire, gb_error *err)
{
    gb_entity_range from;
    gb_entity_range to;
    state->line = wire->line;
    gb_status status = find_entities(state->file, &wire->from, &from, err);
    if (status == GB_OK) {
        status = find_entities(state->file, &wire->to, &to, err);
    }
    return status == GB_OK ? wire_ranges(state, wire, from, to, err) : status;
}

static gb_status describe_all(description *state, gb_error *err)
{
    const gb_scenario_file *file = state->file;
    gb_status status = gb_executor_add_component(state->executor, &gb_phold_component, err);
    for (size_t i = 0; i < file->libraries.count && status == GB_OK; i++) {
        state->line = file->libraries.items[i].line;
        status = gb_executor_load(state->executor, file->libraries.items[i].path, err);
    }
    for (size_t i = 0; i < file->populations.count && status == GB_OK; i++) {
        status = add_population(state, &file->populations.items[i], err);
    }
    for (size_t i = 0; i < file->ignorings.count && status == GB_OK; i++) {
        const gb_file_ignoring *ignoring = &file->ignorings.items[i];
        state->line = ignoring->line;
        status = gb_executor_ignore(state->executor, ignoring->listener, ignoring->sender, err);
    }
    for (size_t i = 0; i < file->wires.count && status == GB_OK; i++) {
        status = add_wire(state, &file->wires.items[i], err);
    }
    return status;
}

static gb_status describe(const void *file, gb_executor *executor, gb_error *err)
{
    description state = {.file = file, .executor = executor};
    gb_error cause;
    return describe_all(&state, &cause) == GB_OK ? GB_OK
                                                 : gb_refuse_at(file, state.line, &cause, err);
}

gb_component_plan gb_scenario_file_plan(const gb_scenario_file *file)
{
    gb_component_plan plan = {.describe = describe,
                              .scenario = file,
                              .executor = GB_EXECUTOR_OPTIONS_INIT,
                              .duration = file->duration,
                              .nodes = file->nodes};
    plan.executor.threads = file->threads;
    plan.executor.lookahead = file->lookahead;
    plan.executor.space = file->space.dimensions > 0 ? &file->space : NULL;
    return plan;
}

gb_status gb_scenario_file_check(const gb_scenario_file *file, gb_error *err)
{
    const gb_component_plan plan = gb_scenario_file_plan(file);
    gb_executor *executor;
    const gb_status status = gb_plan_executor(&plan, NULL, NULL, &executor, err);
    gb_executor_destroy(executor);
    return status;
}
