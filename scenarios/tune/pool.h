/* Runs a list of candidates. */
#ifndef GB_SCENARIOS_TUNE_POOL_H
#define GB_SCENARIOS_TUNE_POOL_H

#include "scenarios/run/run.h"

/* Replaces each candidate with the result of running its filter and setting, and its groups if
 * those are not 0. With one thread, that is the caller's. The first failure stops them all. */
gb_status gb_run_candidates(const gb_scenario *scenario, const gb_run_options *options,
                            uint32_t threads, gb_run_result *candidates, size_t count,
                            gb_error *err);

/* The same, with so many seeds that follow that of the options, taken in turn, and
 * each with a slightly different period for aru. */
gb_status gb_run_with_other_seeds(const gb_scenario *scenario, const gb_run_options *options,
                                  uint32_t threads, uint32_t seeds, gb_run_result *candidates,
                                  size_t count, gb_error *err);

#endif
