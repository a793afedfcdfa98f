/* Which settings tuning tries. Each of these calls adds candidates that have only their filter,
 * setting and groups filled in, and gives false when memory runs out. */
#ifndef GB_SCENARIOS_TUNE_SWEEP_H
#define GB_SCENARIOS_TUNE_SWEEP_H

#include "scenarios/tune/tune.h"

bool gb_sweep_begin(const gb_scenario *scenario, const gb_node_options *given, gb_tuning *tuning);

/* Once all have run: a filter's sweep goes on while its cheapest is at one end. */
bool gb_sweep_extend(const gb_scenario *scenario, const gb_node_options *given, gb_tuning *tuning);

/* Halves the gaps beside the cheapest setting of each filter that may yet be the best, judging by
 * the first so many candidates, which have run. */
bool gb_sweep_refine(const gb_node_options *given, size_t done, gb_tuning *tuning);

/* Whether the options leave this filter, setting and budget open. */
bool gb_sweep_allows(const gb_node_options *given, const gb_run_result *result);

/* By filter, and then by setting. */
void gb_sweep_sort(gb_tuning *tuning);

#endif
