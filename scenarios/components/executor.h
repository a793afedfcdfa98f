/* What running alone and running on a node have in common. */
#ifndef GB_SCENARIOS_COMPONENTS_EXECUTOR_H
#define GB_SCENARIOS_COMPONENTS_EXECUTOR_H

#include "base/clock.h"
#include "scenarios/components/components.h"

#define GB_PROGRESS_NS (100 * GB_MILLISECOND)

/* An executor to which the scenario has been described. on_record is called only if the plan hears
 * records. The caller destroys *out, also after a failure. */
static inline gb_status gb_plan_executor(const gb_component_plan *plan,
                                         void (*on_record)(void *context, const gb_record *record),
                                         void *context, gb_executor **out, gb_error *err)
{
    gb_executor_options options = plan->executor;
    options.on_record = plan->hear ? on_record : NULL;
    options.context = context;
    const gb_status status = gb_executor_create(&options, out, err);
    return status == GB_OK ? plan->describe(plan->scenario, *out, err) : status;
}

static inline gb_executor_totals gb_totals_of(const gb_executor *executor)
{
    gb_executor_totals totals = GB_EXECUTOR_TOTALS_INIT;
    gb_executor_get_totals(executor, &totals);
    return totals;
}

#endif
