/* What the best filters would cost with other budgets of multicast groups. */
#ifndef GB_SCENARIOS_TUNE_BUDGETS_H
#define GB_SCENARIOS_TUNE_BUDGETS_H

#include "scenarios/tune/tune.h"

/* Fills in the budgets of a tuning whose candidates have run. */
gb_status gb_try_budgets(const gb_scenario *scenario, const gb_run_options *options,
                         uint32_t threads, gb_tuning *tuning, gb_error *err);

#endif
