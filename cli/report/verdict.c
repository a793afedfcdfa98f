/* What to change, the figures behind that, and each filter at its best. */
#include <math.h>

#include "base/numbers.h"
#include "cli/recommendation.h"
#include "cli/report/sections.h"

/* Bars are cut at so many times the cheapest, so that broadcast does not dwarf the rest. */
#define LONGEST_BAR 4

static double saving(uint64_t cost, uint64_t against)
{
    return against > 0 ? 1 - (double)cost / (double)against : 0;
}

static const gb_tuning *field_of(const gb_report *report)
{
    return report->findings->tuning ? report->findings->tuning : &report->study->rivals;
}

static const gb_run_result *best_of(const gb_tuning *tuning)
{
    return &tuning->candidates.items[tuning->best];
}

static void judge_run(gb_report *report)
{
    const gb_run_result *subject = &report->study->subject;
    const gb_run_result *best = best_of(&report->study->rivals);
    const double saved = gb_tuning_saving(&report->study->rivals);
    if (saved >= GB_NEGLIGIBLE_SAVING) {
        gb_paragraph(&report->page, GB_HEADLINE, "Change to %s: it costs %s less than %s.",
                     gb_describe_filter(best).text, gb_percent(saved).text,
                     gb_describe_filter(subject).text);
        gb_paragraph(&report->page, GB_PLAIN,
                     "Run with %s. 'guardband tune' searches further, and writes a settings file.",
                     gb_options_for(best).text);
    } else if (saved < 0 && best->missed < subject->missed) {
        gb_paragraph(&report->page, GB_HEADLINE,
                     "Change to %s: it costs more than %s, but misses %s, and not %s.",
                     gb_describe_filter(best).text, gb_describe_filter(subject).text,
                     gb_count_of(best->missed, "update", "updates").text,
                     gb_count(subject->missed).text);
    } else {
        gb_paragraph(&report->page, GB_HEADLINE,
                     "Keep %s: none of the %zu other settings tried saves as much as %s.",
                     gb_describe_filter(subject).text, report->study->rivals.candidates.count - 1,
                     gb_percent(GB_NEGLIGIBLE_SAVING).text);
    }
}

static void recommend(gb_page *page, const gb_tuning *tuning)
{
    gb_paragraph(page, GB_HEADLINE, "%s", gb_recommendation(tuning).text);
    const gb_sentence remarks = gb_remarks(tuning, " ");
    if (*remarks.text) {
        gb_paragraph(page, GB_PLAIN, "%s", remarks.text);
    }
}

static void show_costs(gb_report *report, const gb_run_result *result)
{
    const gb_run_result *broadcast =
        gb_tuning_best_of(&report->study->rivals, gb_filter_named("broadcast"));
    const gb_tuning *tuning = report->findings->tuning;
    const uint64_t cost = tuning ? tuning->prediction.cost : result->cost;
    const bool is_simulated = report->findings->options->network->is_simulated;
    const double saved = saving(is_simulated ? cost : report->study->subject.cost, broadcast->cost);
    const gb_phrase values[] = {gb_count(cost), gb_times_ideal(cost, result->ideal_cost),
                                gb_percent(fabs(saved)), gb_percent(gb_run_efficiency(result)),
                                gb_count(result->missed)};
    const gb_tile tiles[] = {
        {values[0].text, "messages, joins and leaves: the cost"},
        {values[1].text, "times the ideal, an all-knowing network's cost"},
        {values[2].text, saved < 0 ? "more than broadcast costs" : "less than broadcast costs"},
        {values[3].text, "of received updates were needed"},
        {values[4].text, "needed updates were missed"}};
    gb_tiles(&report->page, tiles, GB_COUNT_OF(tiles));
    if (result->relevant == 0) {
        gb_paragraph(&report->page, GB_WARNING,
                     "No update is relevant to another node, so these costs say little. Check the "
                     "range, the units of the positions, and that there are several nodes.");
    }
    if (result->missed > 0) {
        gb_paragraph(&report->page, GB_WARNING, "%s of %s relevant updates did not arrive.%s",
                     gb_count(result->missed).text, gb_count(result->relevant).text,
                     result->late_misses > 0 ? " Nodes ran late, which can explain some."
                     : result->transport == GB_RELIABLE
                         ? ""
                         : " Best effort does not repair a loss; the reliable transport does.");
    }
}

static void show_fight(gb_report *report)
{
    const gb_chronicle *fight = report->findings->fight;
    const gb_phrase values[] = {gb_count(report->findings->result->cost),
                                gb_count(fight->deed_count), gb_count(fight->losses[GB_BLUE]),
                                gb_count(fight->losses[GB_RED]), gb_count(fight->effort.rollbacks)};
    const gb_tile tiles[] = {{values[0].text, "messages, joins and leaves: the fight's cost"},
                             {values[1].text, "events"},
                             {values[2].text, "blue tanks lost"},
                             {values[3].text, "red tanks lost"},
                             {values[4].text, "rollbacks"}};
    gb_tiles(&report->page, tiles, GB_COUNT_OF(tiles));
    gb_paragraph(&report->page, GB_ASIDE,
                 "Those figures are the fight's, under %s time. The verdict and all below are of "
                 "its moves alone, played as a trace on the virtual network, with no shots and no "
                 "time management.",
                 gb_time_mode_name(fight->fight->mode));
}

static void add_row(gb_report *report, const gb_bar_table *table, const gb_run_result *result,
                    const char *remark, bool is_marked)
{
    const gb_phrase texts[] = {gb_name_setting(report, result),
                               gb_count(result->groups),
                               gb_count(result->cost),
                               gb_times_ideal(result->cost, result->ideal_cost),
                               gb_percent(gb_run_efficiency(result)),
                               gb_count(result->missed)};
    const char *const cells[] = {texts[0].text, remark,        texts[1].text, texts[2].text,
                                 texts[3].text, texts[4].text, texts[5].text};
    gb_bar_table_row(&report->page, table, cells, gb_split_result(result).parts, is_marked);
}

static void compare_filters(gb_report *report)
{
    static const char *const headings[] = {"Filter",  "",           "Groups", "Cost",
                                           "× ideal", "Efficiency", "Missed"};
    const gb_tuning *field = field_of(report);
    const bool is_tuning = report->findings->tuning;
    const gb_run_result *own = is_tuning ? &field->baseline : &report->study->subject;
    const char *own_remark = is_tuning ? "baseline" : "this run's";
    uint64_t dearest = own->cost;
    for (size_t i = 0; gb_filter_at(i); i++) {
        const gb_run_result *best = gb_tuning_best_of(field, gb_filter_at(i));
        dearest = GB_MAX(dearest, best ? best->cost : 0);
    }
    const gb_bar_table table = {
        .title = "Each filter at the best of the settings tried, in one run",
        .note = "Needed data is what an all-knowing network would send and receive. Control is "
                "every other datagram, such as adverts and acknowledgements.",
        .headings = headings,
        .columns = GB_COUNT_OF(headings),
        .text_columns = 2,
        .parts = gb_cost_parts,
        .part_count = GB_COST_PARTS,
        .full_bar = (double)GB_MIN(dearest, LONGEST_BAR * best_of(field)->cost)};
    gb_bar_table_begin(&report->page, &table);
    for (size_t i = 0; gb_filter_at(i); i++) {
        const gb_run_result *best = gb_tuning_best_of(field, gb_filter_at(i));
        const bool is_own = best && gb_is_same_setting(best, own);
        if (own->filter == gb_filter_at(i) && !is_own) {
            add_row(report, &table, own, own_remark, false);
        }
        if (best) {
            const bool is_best = best == best_of(field);
            add_row(report, &table, best, is_own ? own_remark : is_best ? "best" : "", is_best);
        }
    }
    gb_bar_table_end(&report->page, &table);
}

void gb_report_verdict(gb_report *report)
{
    const gb_findings *findings = report->findings;
    gb_section_begin(&report->page, "verdict", "Verdict");
    if (findings->tuning) {
        recommend(&report->page, findings->tuning);
    } else {
        if (findings->fight) {
            gb_paragraph(&report->page, GB_PLAIN, "Judged by the tanks' moves alone:");
        }
        judge_run(report);
    }
    if (findings->fight) {
        show_fight(report);
    } else {
        show_costs(report, findings->tuning ? best_of(findings->tuning) : findings->result);
    }
    if (!findings->fight && !findings->options->network->is_simulated) {
        gb_paragraph(&report->page, GB_ASIDE,
                     "The cost, efficiency and misses above%s were measured on real sockets. All "
                     "else is from the same input on the virtual network, where these settings "
                     "cost %s.",
                     findings->tuning ? ", and the next table," : ", and the costliest nodes,",
                     gb_count(report->study->subject.cost).text);
    }
    compare_filters(report);
    gb_section_end(&report->page);
}
