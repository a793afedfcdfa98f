/* Runs a scenario on the virtual network, and reads off how its cost arose. */
#ifndef GB_SCENARIOS_STUDY_GAUGE_H
#define GB_SCENARIOS_STUDY_GAUGE_H

#include "scenarios/run/run.h"
#include "scenarios/study/readings.h"

/* The result is that of gb_run. Whatever the outcome, the caller frees *readings. */
gb_status gb_run_gauged(const gb_scenario *scenario, const gb_run_options *options,
                        gb_run_result *out, gb_readings *readings, gb_error *err);

#endif
