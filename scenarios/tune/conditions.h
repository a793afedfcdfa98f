/* Makes simulated runs like the real one whose cost they are to predict. */
#ifndef GB_SCENARIOS_TUNE_CONDITIONS_H
#define GB_SCENARIOS_TUNE_CONDITIONS_H

#include "scenarios/run/run.h"

/* A network settles no faster for a scenario being sped up, so the pace changes the cost. On a
 * simulated network this moves the options' speedup into the script's times. */
void gb_simulate_pace(gb_script *script, gb_run_options *options);

/* Fills in what is 0 of the timers and of aru's rule from the settings of a recorded run. */
void gb_adopt_timers(const gb_node_options *recorded, gb_run_options *options);

#endif
