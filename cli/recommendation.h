/* What tuning found, in words. */
#ifndef GB_CLI_RECOMMENDATION_H
#define GB_CLI_RECOMMENDATION_H

#include "scenarios/tune/tune.h"

/* Holds none of the user's text. */
typedef struct gb_sentence {
    char text[512];
} gb_sentence;

/* Such as "the fixed filter with a band of 200 m". */
gb_sentence gb_describe_filter(const gb_run_result *result);

/* One sentence: the settings to use, and what they save. */
gb_sentence gb_recommendation(const gb_tuning *tuning);

/* What fewer or more groups would do. Empty if neither is worth a word. */
gb_sentence gb_advice_on_groups(const gb_tuning *tuning);

/* How far the best one's cost depends on the seed. Empty if not at all. */
gb_sentence gb_describe_spread(const gb_tuning *tuning);

#endif
