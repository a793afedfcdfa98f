#include "scenarios/tune/budgets.h"

#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/tune/choice.h"
#include "scenarios/tune/pool.h"

/* A filter that costs more than the best by this share is not asked. */
#define CONTENDER_SHARE 0.5

/* Of the whole budget. */
static const double budget_shares[] = {1.0 / 64, 1.0 / 16, 1.0 / 4, 4};

/* The runner-up, which may bear a shortage of groups better. NULL if none comes close. */
static const gb_run_result *rival_of(const gb_tuning *tuning, const gb_run_result *best)
{
    const gb_run_result *rival = NULL;
    for (size_t i = 0; gb_filter_at(i); i++) {
        const gb_run_result *other = gb_tuning_best_of(tuning, gb_filter_at(i));
        if (other && other != best && gb_is_within(other, CONTENDER_SHARE, best) &&
            (!rival || other->cost < rival->cost)) {
            rival = other;
        }
    }
    return rival;
}

static bool add_trial(gb_run_results *trials, const gb_run_result *model, uint32_t groups)
{
    if (!model) {
        return true;
    }
    const gb_run_result trial = {
        .filter = model->filter, .band = model->band, .cells = model->cells, .groups = groups};
    return GB_PUSH(trials, trial);
}

static bool plan_trials(const gb_tuning *tuning, gb_run_results *trials)
{
    const gb_run_result *best = gb_tuning_best_of(tuning, NULL);
    const gb_run_result *rival = rival_of(tuning, best);
    for (size_t i = 0; i < GB_COUNT_OF(budget_shares); i++) {
        const uint32_t groups = (uint32_t)GB_MIN(budget_shares[i] * tuning->groups, GB_MAX_GROUPS);
        if (groups > 0 && groups != tuning->groups &&
            !(add_trial(trials, best, groups) && add_trial(trials, rival, groups))) {
            return false;
        }
    }
    return true;
}

static bool keep_cheapest(const gb_run_results *trials, gb_run_results *budgets)
{
    for (size_t first = 0, end = 0; first < trials->count; first = end) {
        while (end < trials->count && trials->items[end].groups == trials->items[first].groups) {
            end++;
        }
        if (!GB_PUSH(budgets, *gb_cheapest(trials->items + first, end - first, NULL))) {
            return false;
        }
    }
    return true;
}

gb_status gb_try_budgets(const gb_scenario *scenario, const gb_run_options *options,
                         uint32_t threads, gb_tuning *tuning, gb_error *err)
{
    gb_run_results trials = {0};
    gb_status status =
        plan_trials(tuning, &trials)
            ? gb_run_candidates(scenario, options, threads, trials.items, trials.count, err)
            : gb_fail_no_memory(err);
    if (status == GB_OK && !keep_cheapest(&trials, &tuning->budgets)) {
        status = gb_fail_no_memory(err);
    }
    GB_ARRAY_FREE(&trials);
    return status;
}
