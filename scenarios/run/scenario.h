/* A script made ready to run. Any number of runs, on any threads, may share one. */
#ifndef GB_SCENARIOS_RUN_SCENARIO_H
#define GB_SCENARIOS_RUN_SCENARIO_H

#include "scenarios/run/referee.h"

typedef struct gb_scenario {
    const gb_script *script;
    gb_space space;      /* The script's. */
    uint32_t mean_range; /* How far subscriptions reach from their middles. */
    bool has_one_range;  /* Each is a square of that range, before the space clips it. */
    gb_relevance relevance;
} gb_scenario;

/* Borrows the script. On GB_OK the caller frees *out. */
gb_status gb_scenario_prepare(const gb_script *script, gb_observer observer, gb_scenario *out,
                              gb_error *err);
void gb_scenario_free(gb_scenario *scenario);

#endif
