/* Tries every filter on a scenario, over a sweep of its setting, picks the best, and then asks how
 * many groups that needs. */
#ifndef GB_SCENARIOS_TUNE_TUNE_H
#define GB_SCENARIOS_TUNE_TUNE_H

#include "scenarios/run/run.h"

/* Costs that differ by less than this share are as good as equal. */
#define GB_NEGLIGIBLE_SAVING 0.01

/* What a saving is measured against. */
typedef enum gb_baseline_kind {
    GB_BASELINE_BROADCAST, /* Every update goes to every node, as in DIS. */
    GB_BASELINE_RECORDED,  /* The settings of the run that was recorded. */
    GB_BASELINE_CONFIGURED /* Those of a settings file. */
} gb_baseline_kind;

/* One of all zeros selects the defaults. */
typedef struct gb_tune_options {
    uint32_t threads; /* Of simulated runs, by default one for each core. Others go in turn. */
    gb_baseline_kind baseline_kind;
    gb_node_options
        today; /* Its filter, band, cells and groups are the baseline, if that has any. */
} gb_tune_options;

typedef GB_ARRAY(gb_run_result) gb_run_results;

/* Nodes draw their ids, groups and waits at random, so runs of one scenario differ. */
typedef struct gb_prediction {
    uint64_t cost; /* The mean. */
    uint64_t least;
    uint64_t most;
    uint32_t runs; /* 1 on real sockets. */
} gb_prediction;

typedef struct gb_finalist {
    gb_run_result result; /* With the options' own seed. */
    gb_prediction prediction;
} gb_finalist;

typedef struct gb_tuning {
    /* By filter, and then by setting. All have the whole budget of groups, except that the best has
     * a smaller one if that is cheaper. */
    gb_run_results candidates;
    size_t best;
    gb_prediction prediction; /* For the best. */
    uint32_t groups;          /* The whole budget. */

    /* The best, and the candidates that came close to it. */
    GB_ARRAY(gb_finalist) finalists;

    /* What the best filters cost with fewer groups and with more: the cheapest at each budget,
     * from the smallest. Only a simulated network is asked. */
    gb_run_results budgets;

    gb_run_result baseline;
    gb_baseline_kind baseline_kind;
} gb_tuning;

/* A filter, band or cells in the options is the only one tried. On GB_OK the caller frees *out. */
gb_status gb_tune(const gb_scenario *scenario, const gb_run_options *options,
                  const gb_tune_options *how, gb_tuning *out, gb_error *err);

/* How many runs gb_tune starts with, before any sweep goes further. */
size_t gb_tune_first_runs(const gb_scenario *scenario, const gb_run_options *options,
                          const gb_tune_options *how);

void gb_tuning_free(gb_tuning *tuning);

/* The best candidate of a filter, or of all for NULL: the one that has won the finals, or else the
 * cheapest that does not save by missing updates. NULL if the filter was not tried. */
const gb_run_result *gb_tuning_best_of(const gb_tuning *tuning, const gb_filter_info *filter);

/* The finalist of another filter with the lowest mean, or NULL. */
const gb_finalist *gb_tuning_runner_up(const gb_tuning *tuning);

/* Its mean if it is a finalist, and else the cost of its one run. */
uint64_t gb_tuning_baseline_cost(const gb_tuning *tuning);

/* The share of that cost which the best saves on average. Below 0 if it costs more. */
double gb_tuning_saving(const gb_tuning *tuning);

/* The smallest budget that was tried, down to which the best's own filter and setting stay about
 * as good. */
uint32_t gb_tuning_enough_groups(const gb_tuning *tuning);

/* A budget above the whole one that would be cheaper, or NULL. */
const gb_run_result *gb_tuning_with_more_groups(const gb_tuning *tuning);

/* Whether the one's mean is at most negligibly above the other's. */
bool gb_is_as_good(const gb_prediction *one, const gb_prediction *other);

/* Whether the two have one filter and setting, with whatever budgets. */
bool gb_is_same_filter(const gb_run_result *one, const gb_run_result *other);

/* Whether they have one budget too. */
bool gb_is_same_setting(const gb_run_result *one, const gb_run_result *other);

#endif
