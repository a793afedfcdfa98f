/* Which result is better than which. One that saves by missing updates never is. */
#ifndef GB_SCENARIOS_TUNE_CHOICE_H
#define GB_SCENARIOS_TUNE_CHOICE_H

#include "scenarios/tune/tune.h"

/* The first with the same filter, setting and budget, or NULL. */
const gb_run_result *gb_find_setting(const gb_run_results *results, const gb_run_result *wanted);

/* Of a filter, or of all for NULL. The first of equals. NULL if there is none. */
const gb_run_result *gb_cheapest(const gb_run_result *results, size_t count,
                                 const gb_filter_info *filter);

/* Whether the result costs at most so large a share more than the other. */
bool gb_is_within(const gb_run_result *result, double share, const gb_run_result *other);

/* The finalist with the lowest mean, unless the favourite's is as good as equal to that. */
const gb_finalist *gb_winner(const gb_tuning *tuning, const gb_run_result *favourite);

/* Whether the result is clearly cheaper than the best was with any seed. */
bool gb_beats_chance(const gb_tuning *tuning, const gb_run_result *result);

#endif
