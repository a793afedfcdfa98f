#include "scenarios/tune/finals.h"

#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/tune/choice.h"
#include "scenarios/tune/pool.h"
#include "scenarios/tune/sweep.h"

#define OTHER_SEEDS 4

/* Chance seldom explains a wider gap between two runs than this share. */
#define FINALIST_SHARE 0.15

static gb_prediction sum_up(const gb_run_result *first, const gb_run_result *repeats,
                            uint32_t count)
{
    gb_prediction sum = {
        .cost = first->cost, .least = first->cost, .most = first->cost, .runs = 1 + count};
    for (size_t i = 0; i < count; i++) {
        sum.cost += repeats[i].cost;
        sum.least = GB_MIN(sum.least, repeats[i].cost);
        sum.most = GB_MAX(sum.most, repeats[i].cost);
    }
    sum.cost = (sum.cost + sum.runs / 2) / sum.runs;
    return sum;
}

static gb_status predict(const gb_scenario *scenario, const gb_run_options *options,
                         uint32_t threads, gb_finalist *finalists, size_t count, gb_error *err)
{
    const uint32_t seeds = options->network->is_simulated ? OTHER_SEEDS : 0;
    gb_run_result *repeats = calloc(count * seeds + 1, sizeof *repeats);
    if (!repeats) {
        return gb_fail_no_memory(err);
    }
    for (size_t i = 0; i < count * seeds; i++) {
        repeats[i] = finalists[i / seeds].result;
    }
    const gb_status status =
        gb_run_with_other_seeds(scenario, options, threads, seeds, repeats, count * seeds, err);
    for (size_t i = 0; i < count; i++) {
        finalists[i].prediction = sum_up(&finalists[i].result, repeats + i * seeds, seeds);
    }
    free(repeats);
    return status;
}

/* Each filter's best, and today's settings, so that no lucky seed speaks for changing them. */
static bool list_finalists(gb_tuning *tuning, const gb_run_result *cheapest)
{
    const gb_run_results *candidates = &tuning->candidates;
    GB_EACH (const gb_run_result, candidate, candidates) {
        const bool stands =
            gb_is_same_setting(candidate, &tuning->baseline) ||
            candidate == gb_cheapest(candidates->items, candidates->count, candidate->filter);
        if (stands && gb_is_within(candidate, FINALIST_SHARE, cheapest) &&
            !GB_PUSH(&tuning->finalists, (gb_finalist){.result = *candidate})) {
            return false;
        }
    }
    return true;
}

static void crown(gb_tuning *tuning, const gb_finalist *winner)
{
    gb_sweep_sort(tuning);
    tuning->best =
        (size_t)(gb_find_setting(&tuning->candidates, &winner->result) - tuning->candidates.items);
    tuning->prediction = winner->prediction;
}

gb_status gb_hold_finals(const gb_scenario *scenario, const gb_run_options *options,
                         uint32_t threads, gb_tuning *tuning, gb_error *err)
{
    gb_sweep_sort(tuning);
    const gb_run_result *cheapest = gb_tuning_best_of(tuning, NULL);
    if (!list_finalists(tuning, cheapest)) {
        return gb_fail_no_memory(err);
    }
    const gb_status status =
        predict(scenario, options, threads, tuning->finalists.items, tuning->finalists.count, err);
    if (status == GB_OK) {
        crown(tuning, gb_winner(tuning, cheapest));
    }
    return status;
}

/* Spare groups are room to grow, so they are given up only for a saving that other seeds repeat. */
gb_status gb_consider_fewer_groups(const gb_scenario *scenario, const gb_run_options *options,
                                   uint32_t threads, gb_tuning *tuning, gb_error *err)
{
    size_t smaller = 0;
    GB_EACH (const gb_run_result, trial, &tuning->budgets) {
        smaller += trial->groups < tuning->groups;
    }
    const gb_run_result *cheapest =
        smaller ? gb_cheapest(tuning->budgets.items, smaller, NULL) : NULL;
    if (!cheapest || !gb_beats_chance(tuning, cheapest)) {
        return GB_OK;
    }
    gb_finalist rival = {.result = *cheapest};
    const gb_status status = predict(scenario, options, threads, &rival, 1, err);
    if (status != GB_OK || rival.prediction.cost >= tuning->prediction.least) {
        return status;
    }
    if (!GB_PUSH(&tuning->candidates, rival.result) || !GB_PUSH(&tuning->finalists, rival)) {
        return gb_fail_no_memory(err);
    }
    crown(tuning, &rival);
    return GB_OK;
}
