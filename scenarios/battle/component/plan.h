/* Fights a fight with an executor on each node. */
#ifndef GB_SCENARIOS_BATTLE_COMPONENT_PLAN_H
#define GB_SCENARIOS_BATTLE_COMPONENT_PLAN_H

#include "scenarios/battle/chronicle.h"

/* As gb_wage_fight, for a fight that has threads. */
gb_status gb_wage_on_executors(gb_chronicle *chronicle, uint32_t own_node,
                               const gb_run_options *options, gb_run_result *out, gb_error *err);

#endif
