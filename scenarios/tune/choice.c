#include "scenarios/tune/choice.h"

#include <math.h>

#include "base/numbers.h"

bool gb_is_same_filter(const gb_run_result *one, const gb_run_result *other)
{
    return one->filter == other->filter && one->band == other->band && one->cells == other->cells;
}

bool gb_is_same_setting(const gb_run_result *one, const gb_run_result *other)
{
    return gb_is_same_filter(one, other) && one->groups == other->groups;
}

const gb_run_result *gb_find_setting(const gb_run_results *results, const gb_run_result *wanted)
{
    GB_EACH (const gb_run_result, result, results) {
        if (gb_is_same_setting(result, wanted)) {
            return result;
        }
    }
    return NULL;
}

/* Random loss alone spreads the counts by a few times their square root. */
static bool misses_about_as_few(const gb_run_result *result, uint64_t fewest)
{
    const double by_chance = (double)fewest + 4 * sqrt((double)fewest);
    return (double)result->missed <= by_chance + GB_NEGLIGIBLE_MISSES * (double)result->relevant;
}

static bool is_of(const gb_run_result *result, const gb_filter_info *filter)
{
    return !filter || result->filter == filter;
}

const gb_run_result *gb_cheapest(const gb_run_result *results, size_t count,
                                 const gb_filter_info *filter)
{
    uint64_t fewest = UINT64_MAX;
    for (const gb_run_result *result = results; result < results + count; result++) {
        if (is_of(result, filter)) {
            fewest = GB_MIN(fewest, result->missed);
        }
    }
    const gb_run_result *best = NULL;
    for (const gb_run_result *result = results; result < results + count; result++) {
        if (is_of(result, filter) && misses_about_as_few(result, fewest) &&
            (!best || result->cost < best->cost)) {
            best = result;
        }
    }
    return best;
}

bool gb_is_within(const gb_run_result *result, double share, const gb_run_result *other)
{
    return misses_about_as_few(result, other->missed) &&
           (double)result->cost <= (1 + share) * (double)other->cost;
}

static const gb_finalist *finalist_like(const gb_tuning *tuning, const gb_run_result *result)
{
    GB_EACH (const gb_finalist, finalist, &tuning->finalists) {
        if (gb_is_same_setting(&finalist->result, result)) {
            return finalist;
        }
    }
    return NULL;
}

static const gb_finalist *lowest_mean(const gb_tuning *tuning, const gb_filter_info *left_out)
{
    const gb_finalist *lowest = NULL;
    GB_EACH (const gb_finalist, finalist, &tuning->finalists) {
        if (finalist->result.filter != left_out &&
            (!lowest || finalist->prediction.cost < lowest->prediction.cost)) {
            lowest = finalist;
        }
    }
    return lowest;
}

bool gb_is_as_good(const gb_prediction *one, const gb_prediction *other)
{
    return (double)one->cost <= (1 + GB_NEGLIGIBLE_SAVING) * (double)other->cost;
}

const gb_finalist *gb_winner(const gb_tuning *tuning, const gb_run_result *favourite)
{
    const gb_finalist *own = finalist_like(tuning, favourite);
    const gb_finalist *lowest = lowest_mean(tuning, NULL);
    return own && lowest && gb_is_as_good(&own->prediction, &lowest->prediction) ? own : lowest;
}

const gb_finalist *gb_tuning_runner_up(const gb_tuning *tuning)
{
    return lowest_mean(tuning, tuning->candidates.items[tuning->best].filter);
}

/* The best, as if it had the given cost. */
static gb_run_result best_at(const gb_tuning *tuning, uint64_t cost)
{
    gb_run_result best = tuning->candidates.items[tuning->best];
    best.cost = cost;
    return best;
}

bool gb_beats_chance(const gb_tuning *tuning, const gb_run_result *result)
{
    const gb_run_result luckiest = best_at(tuning, tuning->prediction.least);
    return result->cost < luckiest.cost && gb_is_within(result, -GB_NEGLIGIBLE_SAVING, &luckiest);
}

const gb_run_result *gb_tuning_best_of(const gb_tuning *tuning, const gb_filter_info *filter)
{
    const gb_run_results *candidates = &tuning->candidates;
    if (tuning->prediction.runs > 0 && is_of(&candidates->items[tuning->best], filter)) {
        return &candidates->items[tuning->best];
    }
    return gb_cheapest(candidates->items, candidates->count, filter);
}

uint64_t gb_tuning_baseline_cost(const gb_tuning *tuning)
{
    const gb_finalist *finalist = finalist_like(tuning, &tuning->baseline);
    return finalist ? finalist->prediction.cost : tuning->baseline.cost;
}

double gb_tuning_saving(const gb_tuning *tuning)
{
    const uint64_t today = gb_tuning_baseline_cost(tuning);
    return today ? 1 - (double)tuning->prediction.cost / (double)today : 0;
}

uint32_t gb_tuning_enough_groups(const gb_tuning *tuning)
{
    const gb_run_result usual = best_at(tuning, tuning->prediction.cost);
    uint32_t enough = usual.groups;
    for (size_t i = tuning->budgets.count; i-- > 0;) {
        const gb_run_result *trial = &tuning->budgets.items[i];
        if (trial->groups >= enough) {
            continue;
        }
        if (!gb_is_same_filter(trial, &usual) ||
            !gb_is_within(trial, GB_NEGLIGIBLE_SAVING, &usual)) {
            break;
        }
        enough = trial->groups;
    }
    return enough;
}

const gb_run_result *gb_tuning_with_more_groups(const gb_tuning *tuning)
{
    GB_EACH (const gb_run_result, trial, &tuning->budgets) {
        if (trial->groups > tuning->groups && gb_beats_chance(tuning, trial)) {
            return trial;
        }
    }
    return NULL;
}
