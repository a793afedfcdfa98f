#include "scenarios/tune/choice.h"

#include <math.h>

#include "base/numbers.h"

bool gb_is_same_filter(const gb_run_result *one, const gb_run_result *other)
{
    return one->filter == other->filter && one->band == other->band && one->cells == other->cells;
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
    return gb_cheapest(tuning->candidates.items, tuning->candidates.count, filter);
}

double gb_tuning_saving(const gb_tuning *tuning)
{
    const double cost = (double)tuning->candidates.items[tuning->best].cost;
    return tuning->baseline.cost ? 1 - cost / (double)tuning->baseline.cost : 0;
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
