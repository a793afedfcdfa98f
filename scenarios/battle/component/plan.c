#include "scenarios/battle/component/plan.h"

#include <inttypes.h>

#include "scenarios/battle/component/component.h"
#include "scenarios/components/components.h"

/* Executors refuse each other unless their parameters agree, but cannot compare an argument. */
static gb_status describe(const void *scenario, gb_executor *executor, gb_error *err)
{
    const gb_fight *fight = scenario;
    char fingerprint[sizeof "0123456789abcdef"];
    snprintf(fingerprint, sizeof fingerprint, "%016" PRIx64, gb_fight_fingerprint(fight));
    gb_population tanks = GB_POPULATION_INIT;
    tanks.count = gb_tank_count(&fight->rules);
    tanks.component = gb_tank_component.name;
    tanks.parameters = (const gb_entity_parameter[]){{GB_FINGERPRINT_PARAMETER, fingerprint}, {0}};
    tanks.argument = &fight->rules;
    gb_status status = gb_executor_add_component(executor, &gb_tank_component, err);
    return status == GB_OK ? gb_executor_add_population(executor, &tanks, NULL, err) : status;
}

static bool hear(void *chronicle, const gb_record *record)
{
    return gb_chronicle_add(chronicle, record->data);
}

static gb_component_plan plan_of(gb_chronicle *chronicle)
{
    const gb_fight *fight = chronicle->fight;
    gb_component_plan plan = {.describe = describe,
                              .scenario = fight,
                              .executor = GB_EXECUTOR_OPTIONS_INIT,
                              .duration = (double)(fight->duration_ms + 1),
                              .pace = 1000 * fight->speedup,
                              .nodes = fight->nodes,
                              .hear = hear,
                              .warn = chronicle->warn,
                              .listener = chronicle};
    plan.executor.threads = fight->threads;
    plan.executor.lookahead = fight->rules.delay_ms;
    plan.executor.space = &gb_tank_space;
    return plan;
}

gb_status gb_wage_on_executors(gb_chronicle *chronicle, uint32_t own_node,
                               const gb_run_options *options, gb_run_result *out, gb_error *err)
{
    const gb_component_plan plan = plan_of(chronicle);
    gb_component_result result;
    gb_status status = chronicle->fight->is_spread
                           ? gb_run_components_node(&plan, own_node, options, &result, err)
                           : gb_run_components(&plan, options, &result, err);
    if (status == GB_OK) {
        chronicle->effort =
            (gb_fight_effort){.ended_ns = result.network_ns, .executed = result.totals.events};
        *out = result.run;
    }
    return status;
}
