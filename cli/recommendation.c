#include "cli/recommendation.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "cli/text.h"

__attribute__((format(printf, 2, 3))) static void append(gb_sentence *words, const char *format,
                                                         ...)
{
    const size_t used = strlen(words->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words->text + used, sizeof words->text - used, format, arguments);
    va_end(arguments);
}

gb_sentence gb_describe_filter(const gb_run_result *result)
{
    gb_sentence words = {""};
    append(&words, "the %s filter", result->filter->name);
    if (result->cells) {
        append(&words, " with %s a side", gb_count_of(result->cells, "cell", "cells").text);
    } else if (result->band == GB_NO_BAND) {
        append(&words, " with no band");
    } else if (result->band) {
        append(&words, " with a band of %s%s", gb_count(result->band).text,
               result->is_in_metres ? " m" : "");
    }
    return words;
}

static void append_settings(gb_sentence *words, const gb_run_result *result, bool names_groups)
{
    append(words, "%s", gb_describe_filter(result).text);
    if (names_groups) {
        append(words, " on %s", gb_count_of(result->groups, "group", "groups").text);
    }
}

/* A saving of nearly all is not rounded up to all. */
static void append_share(gb_sentence *words, double share)
{
    const double percent = 100 * fabs(share);
    if (percent < 1 || (percent > 99 && percent < 100)) {
        append(words, "%.1f%%", fmin(percent, 99.9));
    } else {
        append(words, "%.0f%%", percent);
    }
}

static void append_baseline(gb_sentence *words, const gb_tuning *tuning, bool names_groups)
{
    if (tuning->baseline_kind == GB_BASELINE_BROADCAST) {
        append(words, "broadcasting");
    } else {
        append(words, tuning->baseline_kind == GB_BASELINE_RECORDED ? "the recorded settings, "
                                                                    : "the file's settings, ");
        append_settings(words, &tuning->baseline, names_groups);
    }
}

gb_sentence gb_recommendation(const gb_tuning *tuning)
{
    const gb_run_result *best = &tuning->candidates.items[tuning->best];
    const gb_run_result *baseline = &tuning->baseline;
    const bool groups_differ = best->groups != baseline->groups;
    const bool is_unchanged = gb_is_same_filter(best, baseline) && !groups_differ;
    const bool is_in_use = is_unchanged && tuning->baseline_kind != GB_BASELINE_BROADCAST;
    gb_sentence words = {""};
    append(&words, is_in_use ? "Keep " : "Use ");
    append_settings(&words, best, groups_differ || best->groups != GB_DEFAULT_GROUPS);
    append(&words, ": it costs %s", gb_count_of(best->cost, "message", "messages").text);
    if (is_unchanged) {
        append(&words, ", and no setting that was tried is better.");
        return words;
    }
    if (best->cost == baseline->cost) {
        append(&words, ", the same as ");
    } else {
        append(&words, ", ");
        append_share(&words, gb_tuning_saving(tuning));
        append(&words, " %s than the %s of ", best->cost < baseline->cost ? "less" : "more",
               gb_count(baseline->cost).text);
    }
    append_baseline(&words, tuning, groups_differ);
    if (best->cost > baseline->cost && best->missed < baseline->missed) {
        append(&words, ", and misses %s in place of %s",
               gb_count_of(best->missed, "update", "updates").text,
               gb_count(baseline->missed).text);
    }
    append(&words, ".");
    return words;
}

gb_sentence gb_advice_on_groups(const gb_tuning *tuning)
{
    const gb_run_result *best = &tuning->candidates.items[tuning->best];
    const gb_run_result *richer = gb_tuning_with_more_groups(tuning);
    const uint32_t enough = gb_tuning_enough_groups(tuning);
    gb_sentence words = {""};
    if (richer) {
        append(&words, "If the network can bear it, ");
        append_settings(&words, richer, true);
        append(&words, " saves a further ");
        append_share(&words, 1 - (double)richer->cost / (double)tuning->prediction.cost);
        append(&words, ".");
    } else if (enough < best->groups) {
        append(&words, "If groups are scarce, %s would do: that cost at most %g%% more.",
               gb_count(enough).text, 100 * GB_NEGLIGIBLE_SAVING);
    }
    return words;
}

gb_sentence gb_describe_spread(const gb_tuning *tuning)
{
    const gb_prediction *prediction = &tuning->prediction;
    gb_sentence words = {""};
    if (prediction->least < prediction->most) {
        append(&words, "Runs differ by chance: %u seeds cost from %s to %s, and %s on average.",
               prediction->runs, gb_count(prediction->least).text, gb_count(prediction->most).text,
               gb_count(prediction->cost).text);
    }
    return words;
}
