#include "cli/recommendation.h"

#include <math.h>

#include "base/numbers.h"

gb_sentence gb_describe_filter(const gb_run_result *result)
{
    gb_sentence words = {""};
    gb_append(&words, "the %s filter", result->filter->name);
    if (result->cells) {
        gb_append(&words, " with %s a side", gb_count_of(result->cells, "cell", "cells").text);
    } else if (result->band == GB_NO_BAND) {
        gb_append(&words, " with no band");
    } else if (result->band) {
        gb_append(&words, " with a band of %s%s", gb_count(result->band).text,
                  result->is_in_metres ? " m" : "");
    }
    return words;
}

gb_phrase gb_setting_as_typed(const gb_run_result *result, const char *prefix)
{
    gb_phrase phrase = {""};
    if (result->cells) {
        snprintf(phrase.text, sizeof phrase.text, "%scells %u", prefix, result->cells);
    } else if (result->band) {
        snprintf(phrase.text, sizeof phrase.text, "%sband %u", prefix,
                 result->band == GB_NO_BAND ? 0 : result->band);
    }
    return phrase;
}

gb_sentence gb_options_for(const gb_run_result *result)
{
    gb_sentence words = {""};
    gb_append(&words, "--filter %s%s", result->filter->name,
              gb_setting_as_typed(result, " --").text);
    if (result->groups != GB_DEFAULT_GROUPS) {
        gb_append(&words, " --groups %u", result->groups);
    }
    return words;
}

static void append_settings(gb_sentence *words, const gb_run_result *result, bool names_groups)
{
    gb_append(words, "%s", gb_describe_filter(result).text);
    if (names_groups) {
        gb_append(words, " on %s", gb_count_of(result->groups, "group", "groups").text);
    }
}

static void append_baseline(gb_sentence *words, const gb_tuning *tuning, bool names_groups)
{
    if (tuning->baseline_kind == GB_BASELINE_BROADCAST) {
        gb_append(words, "broadcasting");
    } else {
        gb_append(words, tuning->baseline_kind == GB_BASELINE_RECORDED ? "the recorded settings, "
                                                                       : "the file's settings, ");
        append_settings(words, &tuning->baseline, names_groups);
    }
}

gb_sentence gb_recommendation(const gb_tuning *tuning)
{
    const gb_run_result *best = &tuning->candidates.items[tuning->best];
    const gb_run_result *baseline = &tuning->baseline;
    const bool groups_differ = best->groups != baseline->groups;
    const bool is_unchanged = gb_is_same_setting(best, baseline);
    const uint64_t cost = tuning->prediction.cost;
    const uint64_t today = gb_tuning_baseline_cost(tuning);
    const bool is_in_use = is_unchanged && tuning->baseline_kind != GB_BASELINE_BROADCAST;
    gb_sentence words = {""};
    const bool misses_fewer = best->missed < baseline->missed;
    const bool is_a_step_back = cost > today && !misses_fewer; /* The options left out today's. */
    gb_append(&words, is_in_use        ? "Keep "
                      : is_a_step_back ? "The best that was tried is "
                                       : "Use ");
    append_settings(&words, best, groups_differ || best->groups != GB_DEFAULT_GROUPS);
    gb_append(&words, ": it costs %s", gb_count_of(cost, "message", "messages").text);
    if (is_unchanged) {
        gb_append(&words, ", and no setting that was tried is better.");
        return words;
    }
    if (cost == today) {
        gb_append(&words, ", the same as ");
    } else {
        gb_append(&words, ", %s %s than the %s of ",
                  gb_percent(fabs(gb_tuning_saving(tuning))).text, cost < today ? "less" : "more",
                  gb_count(today).text);
    }
    append_baseline(&words, tuning, groups_differ);
    if (cost > today && misses_fewer) {
        gb_append(&words, ", and misses %s in place of %s",
                  gb_count_of(best->missed, "update", "updates").text,
                  gb_count(baseline->missed).text);
    }
    gb_append(&words, ".");
    return words;
}

static gb_sentence advise_on_groups(const gb_tuning *tuning)
{
    const gb_run_result *best = &tuning->candidates.items[tuning->best];
    const gb_run_result *richer = gb_tuning_with_more_groups(tuning);
    const uint32_t enough = gb_tuning_enough_groups(tuning);
    gb_sentence words = {""};
    if (richer) {
        gb_append(&words, "If the network can bear it, ");
        append_settings(&words, richer, true);
        gb_append(&words, " saves a further %s.",
                  gb_percent(1 - (double)richer->cost / (double)tuning->prediction.cost).text);
    } else if (enough < best->groups && best->groups_peak > 1) {
        gb_append(&words, "If groups are scarce, %s would do: that cost at most %g%% more.",
                  gb_count(enough).text, 100 * GB_NEGLIGIBLE_SAVING);
    }
    return words;
}

static gb_sentence describe_spread(const gb_tuning *tuning)
{
    const gb_prediction *prediction = &tuning->prediction;
    gb_sentence words = {""};
    if (prediction->least < prediction->most) {
        gb_append(&words, "That cost is the mean of %u seeds, which gave from %s to %s.",
                  prediction->runs, gb_count(prediction->least).text,
                  gb_count(prediction->most).text);
    }
    return words;
}

static gb_sentence describe_runner_up(const gb_tuning *tuning)
{
    const gb_finalist *next = gb_tuning_runner_up(tuning);
    gb_sentence words = {""};
    if (next) {
        gb_append(&words, "%s %s, at %s%s.",
                  gb_is_as_good(&next->prediction, &tuning->prediction) ? "As good is" : "Next is",
                  gb_describe_filter(&next->result).text, gb_count(next->prediction.cost).text,
                  next->prediction.least < next->prediction.most ? " on average" : "");
    }
    return words;
}

gb_sentence gb_remarks(const gb_tuning *tuning, const char *separator)
{
    const gb_sentence remarks[] = {describe_spread(tuning), describe_runner_up(tuning),
                                   advise_on_groups(tuning)};
    gb_sentence words = {""};
    for (size_t i = 0; i < GB_COUNT_OF(remarks); i++) {
        gb_append(&words, "%s%s", *words.text && *remarks[i].text ? separator : "",
                  remarks[i].text);
    }
    return words;
}
