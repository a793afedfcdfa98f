/* Fights a fight, on whatever it asks for. */
#ifndef GB_SCENARIOS_BATTLE_WAGE_H
#define GB_SCENARIOS_BATTLE_WAGE_H

#include "scenarios/battle/chronicle.h"

/* Fills in the chronicle. A fight that is spread runs only own_node. */
gb_status gb_wage_fight(gb_chronicle *chronicle, uint32_t own_node, const gb_run_options *options,
                        gb_run_result *out, gb_error *err);

#endif
