#include "cli/recommendation.h"

#include <math.h>

#include "cli/text.h"

gb_sentence gb_describe_filter(const gb_run_result *result)
{
    gb_phrase setting = {""};
    if (result->cells) {
        snprintf(setting.text, sizeof setting.text, " with %u by %u cells", result->cells,
                 result->cells);
    } else if (result->band == GB_NO_BAND) {
        setting = (gb_phrase){" with no band"};
    } else if (result->band) {
        snprintf(setting.text, sizeof setting.text, " with a band of %.16s m",
                 gb_count(result->band).text);
    }
    gb_sentence words;
    snprintf(words.text, sizeof words.text, "the %s filter%s", result->filter->name, setting.text);
    return words;
}

gb_sentence gb_recommendation(const gb_tuning *tuning)
{
    const gb_run_result *best = &tuning->candidates.items[tuning->best];
    gb_sentence words;
    snprintf(words.text, sizeof words.text, "Use %.100s: it costs %s, against %s for %.100s.",
             gb_describe_filter(best).text, gb_count(best->cost).text,
             gb_count(tuning->baseline.cost).text, gb_describe_filter(&tuning->baseline).text);
    return words;
}
