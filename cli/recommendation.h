/* What tuning found, in words. */
#ifndef GB_CLI_RECOMMENDATION_H
#define GB_CLI_RECOMMENDATION_H

#include "cli/text.h"
#include "scenarios/tune/tune.h"

/* Such as "the fixed filter with a band of 200 m". */
gb_sentence gb_describe_filter(const gb_run_result *result);

/* One sentence: the settings to use, and what they save. */
gb_sentence gb_recommendation(const gb_tuning *tuning);

/* How far the cost depends on the seed, which filter comes next, and what fewer or more groups
 * would do: those sentences that are worth saying, with the separator between them. */
gb_sentence gb_remarks(const gb_tuning *tuning, const char *separator);

/* Such as "band 200", after the prefix. Empty if the filter has no setting. */
gb_phrase gb_setting_as_typed(const gb_run_result *result, const char *prefix);

/* Such as "--filter fixed --band 200 --groups 64". */
gb_sentence gb_options_for(const gb_run_result *result);

#endif
