#include "scenarios/tune/sweep.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "ddm/settings.h"
#include "scenarios/tune/choice.h"

#define FIRST_CELLS 4
#define MOST_CELLS 4096
#define NARROWEST_SHARE 0.001

/* Costs are flat around their least, so settings that are closer than this differ by chance. */
#define FINEST_RATIO 1.3

/* A filter that costs more than the best by this share will not catch up by a finer setting. */
#define CONTENDER_SHARE 0.3

/* Of the sensor range. */
static const double band_shares[] = {0.02, 0.05, 0.1, 0.2, 0.5, 1, 2};

/* A band this wide already takes in the whole space. */
static uint32_t longest_side(const gb_scenario *scenario)
{
    uint32_t longest = 1;
    for (uint32_t d = 0; d < scenario->space.dimensions; d++) {
        longest = GB_MAX(longest, scenario->space.size[d]);
    }
    return GB_MIN(longest, GB_NO_BAND - 1);
}

static uint32_t band_for_share(const gb_scenario *scenario, double share)
{
    double band = round(share * GB_MIN(scenario->mean_range, longest_side(scenario)));
    return (uint32_t)GB_CLAMP(band, 1, longest_side(scenario));
}

/* A filter has a band or cells, and never both. */
static uint32_t setting_of(const gb_run_result *result)
{
    return result->band == GB_NO_BAND ? 0 : result->band | result->cells;
}

/* The value to which the options fix the filter's setting, or 0. */
static uint32_t fixed_setting(const gb_node_options *given, const gb_filter_info *filter)
{
    return filter->setting == GB_SETTING_BAND    ? given->band
           : filter->setting == GB_SETTING_CELLS ? given->cells
                                                 : 0;
}

static bool is_wanted(const gb_node_options *given, const gb_filter_info *filter)
{
    return !given->filter || strcmp(given->filter, filter->name) == 0;
}

static bool is_swept(const gb_node_options *given, const gb_filter_info *filter)
{
    return filter->setting != GB_SETTING_NONE && fixed_setting(given, filter) == 0;
}

bool gb_sweep_allows(const gb_node_options *given, const gb_run_result *result)
{
    const uint32_t setting = result->band | result->cells;
    return is_wanted(given, result->filter) && result->groups == given->groups &&
           (is_swept(given, result->filter) ? setting != 0
                                            : setting == fixed_setting(given, result->filter));
}

static bool add(const gb_node_options *given, const gb_filter_info *filter, uint32_t setting,
                gb_tuning *tuning)
{
    const gb_run_result candidate = {.filter = filter,
                                     .band = filter->setting == GB_SETTING_BAND ? setting : 0,
                                     .cells = filter->setting == GB_SETTING_CELLS ? setting : 0,
                                     .groups = given->groups};
    GB_EACH (const gb_run_result, known, &tuning->candidates) {
        if (gb_is_same_filter(known, &candidate)) {
            return true;
        }
    }
    return GB_PUSH(&tuning->candidates, candidate);
}

static bool add_bands(const gb_scenario *scenario, const gb_node_options *given,
                      const gb_filter_info *filter, gb_tuning *tuning)
{
    for (size_t i = 0; i < GB_COUNT_OF(band_shares); i++) {
        if (!add(given, filter, band_for_share(scenario, band_shares[i]), tuning)) {
            return false;
        }
    }
    return true;
}

static bool add_cells(const gb_scenario *scenario, const gb_node_options *given,
                      const gb_filter_info *filter, gb_tuning *tuning)
{
    const uint32_t unshared = gb_most_cells_a_side(given->groups, scenario->space.dimensions);
    for (uint32_t cells = FIRST_CELLS; cells < unshared; cells *= 2) {
        if (!add(given, filter, cells, tuning)) {
            return false;
        }
    }
    return add(given, filter, unshared, tuning);
}

static bool add_filter(const gb_scenario *scenario, const gb_node_options *given,
                       const gb_filter_info *filter, gb_tuning *tuning)
{
    if (!is_swept(given, filter)) {
        return add(given, filter, fixed_setting(given, filter), tuning);
    }
    return filter->setting == GB_SETTING_BAND ? add_bands(scenario, given, filter, tuning)
                                              : add_cells(scenario, given, filter, tuning);
}

bool gb_sweep_begin(const gb_scenario *scenario, const gb_node_options *given, gb_tuning *tuning)
{
    for (size_t i = 0; gb_filter_at(i); i++) {
        const gb_filter_info *filter = gb_filter_at(i);
        if (is_wanted(given, filter) && !add_filter(scenario, given, filter, tuning)) {
            return false;
        }
    }
    return true;
}

/* The cheapest setting of a filter, and the nearest on each side that was tried, or 0. */
typedef struct bracket {
    uint32_t below;
    uint32_t cheapest;
    uint32_t above;
} bracket;

static bracket bracket_of(const gb_tuning *tuning, size_t done, const gb_filter_info *filter)
{
    const gb_run_result *tried = tuning->candidates.items;
    const gb_run_result *best = gb_cheapest(tried, done, filter);
    bracket found = {.cheapest = best ? setting_of(best) : 0};
    for (size_t i = 0; i < done; i++) {
        const uint32_t setting = tried[i].filter == filter ? setting_of(&tried[i]) : 0;
        if (setting < found.cheapest) {
            found.below = GB_MAX(found.below, setting);
        } else if (setting > found.cheapest && (!found.above || setting < found.above)) {
            found.above = setting;
        }
    }
    return found;
}

static bool extend_filter(const gb_scenario *scenario, const gb_node_options *given,
                          const gb_filter_info *filter, gb_tuning *tuning)
{
    const bracket near = bracket_of(tuning, tuning->candidates.count, filter);
    const bool is_band = filter->setting == GB_SETTING_BAND;
    const uint32_t least = is_band ? band_for_share(scenario, NARROWEST_SHARE) : 1;
    const uint32_t most =
        is_band ? longest_side(scenario) : GB_MIN(longest_side(scenario), MOST_CELLS);
    if (near.cheapest && !near.above && near.cheapest < most) {
        return add(given, filter, (uint32_t)GB_MIN(2 * (uint64_t)near.cheapest, most), tuning);
    }
    return near.below || near.cheapest <= least ||
           add(given, filter, GB_MAX(near.cheapest / 2, least), tuning);
}

bool gb_sweep_extend(const gb_scenario *scenario, const gb_node_options *given, gb_tuning *tuning)
{
    for (size_t i = 0; gb_filter_at(i); i++) {
        const gb_filter_info *filter = gb_filter_at(i);
        if (is_swept(given, filter) && !extend_filter(scenario, given, filter, tuning)) {
            return false;
        }
    }
    return true;
}

static bool add_between(const gb_node_options *given, const gb_filter_info *filter, double lower,
                        double upper, gb_tuning *tuning)
{
    return lower == 0 || upper <= FINEST_RATIO * lower ||
           add(given, filter, (uint32_t)lround(sqrt(lower * upper)), tuning);
}

static bool is_being_extended(const gb_tuning *tuning, size_t done, const gb_filter_info *filter)
{
    for (size_t i = done; i < tuning->candidates.count; i++) {
        if (tuning->candidates.items[i].filter == filter) {
            return true;
        }
    }
    return false;
}

static bool refine_filter(const gb_node_options *given, const gb_filter_info *filter, size_t done,
                          gb_tuning *tuning)
{
    const gb_run_result *own = gb_cheapest(tuning->candidates.items, done, filter);
    const gb_run_result *best = gb_cheapest(tuning->candidates.items, done, NULL);
    const bracket near = bracket_of(tuning, done, filter);
    if (!own || is_being_extended(tuning, done, filter) ||
        !gb_is_within(own, CONTENDER_SHARE, best)) {
        return true;
    }
    return add_between(given, filter, near.below, near.cheapest, tuning) &&
           add_between(given, filter, near.cheapest, near.above, tuning);
}

bool gb_sweep_refine(const gb_node_options *given, size_t done, gb_tuning *tuning)
{
    for (size_t i = 0; gb_filter_at(i); i++) {
        const gb_filter_info *filter = gb_filter_at(i);
        if (is_swept(given, filter) && !refine_filter(given, filter, done, tuning)) {
            return false;
        }
    }
    return true;
}

static uint64_t rank_of(const gb_run_result *candidate)
{
    uint64_t position = 0;
    while (gb_filter_at(position) != candidate->filter) {
        position++;
    }
    return position << 32 | setting_of(candidate);
}

static int compare_candidates(const void *left, const void *right)
{
    uint64_t a = rank_of(left);
    uint64_t b = rank_of(right);
    if (a == b) {
        a = ((const gb_run_result *)right)->groups;
        b = ((const gb_run_result *)left)->groups;
    }
    return (a > b) - (a < b);
}

void gb_sweep_sort(gb_tuning *tuning)
{
    qsort(tuning->candidates.items, tuning->candidates.count, sizeof *tuning->candidates.items,
          compare_candidates);
}
