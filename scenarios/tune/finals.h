/* One seed can flatter a setting, so those that come close to the best are judged by their means.
 */
#ifndef GB_SCENARIOS_TUNE_FINALS_H
#define GB_SCENARIOS_TUNE_FINALS_H

#include "scenarios/tune/tune.h"

/* Chooses the best of a tuning whose candidates have run, and fills in its finalists. */
gb_status gb_hold_finals(const gb_scenario *scenario, const gb_run_options *options,
                         uint32_t threads, gb_tuning *tuning, gb_error *err);

/* Once the budgets have run: makes the cheapest of the smaller ones the best, if it stays so. */
gb_status gb_consider_fewer_groups(const gb_scenario *scenario, const gb_run_options *options,
                                   uint32_t threads, gb_tuning *tuning, gb_error *err);

#endif
