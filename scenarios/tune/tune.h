/* Tries every filter on a scenario, over a sweep of its setting, and picks the best. */
#ifndef GB_SCENARIOS_TUNE_TUNE_H
#define GB_SCENARIOS_TUNE_TUNE_H

#include "scenarios/run/run.h"

/* What a saving is measured against. */
typedef enum gb_baseline_kind {
    GB_BASELINE_BROADCAST, /* Every update goes to every node, as in DIS. */
    GB_BASELINE_RECORDED,  /* The settings of the run that was recorded. */
    GB_BASELINE_CONFIGURED /* Those of a settings file. */
} gb_baseline_kind;

typedef struct gb_tuning {
    /* By filter, then by budget of groups from the largest, and then by setting. Each filter's
     * setting is swept at the whole budget, and only the best goes on to other budgets. */
    GB_ARRAY(gb_run_result) candidates;
    size_t best;
    uint32_t groups; /* The whole budget. */
    gb_run_result baseline;
    gb_baseline_kind baseline_kind;
} gb_tuning;

/* A filter, band or cells in the options is the only one tried. Simulated runs share the threads,
 * 0 meaning one for each core; others go one after another. On GB_OK the caller frees *out. */
gb_status gb_tune(const gb_scenario *scenario, const gb_run_options *options, uint32_t threads,
                  gb_tuning *out, gb_error *err);

/* How many runs gb_tune starts with, before any sweep goes further. */
size_t gb_tune_first_runs(const gb_scenario *scenario, const gb_run_options *options);

void gb_tuning_free(gb_tuning *tuning);

/* The cheapest candidate of a filter, or of all for NULL, leaving out those that save by missing
 * updates. NULL if the filter was not tried. */
const gb_run_result *gb_tuning_best_of(const gb_tuning *tuning, const gb_filter_info *filter);

#endif
