#include "cli/report/sections.h"

#include "base/numbers.h"

const gb_bar_part gb_cost_parts[GB_COST_PARTS] = {
    [GB_NEEDED_DATA] = {"Needed data", GB_BLUE_INK},
    [GB_NEEDLESS_DATA] = {"Needless data", GB_SKY_INK},
    [GB_CONTROL] = {"Control", GB_ORANGE_INK},
    [GB_MEMBERSHIPS] = {"Joins and leaves", GB_BLACK_INK},
};

gb_split gb_split_spending(const gb_spending *spent)
{
    const uint64_t needed = GB_MIN(spent->data, spent->ideal);
    return (gb_split){{[GB_NEEDED_DATA] = (double)needed,
                       [GB_NEEDLESS_DATA] = (double)(spent->data - needed),
                       [GB_CONTROL] = (double)spent->control,
                       [GB_MEMBERSHIPS] = (double)spent->memberships}};
}

gb_split gb_split_result(const gb_run_result *result)
{
    const gb_spending spent = gb_spending_of(&result->totals, result->ideal_cost);
    return gb_split_spending(&spent);
}

gb_phrase gb_times_ideal(uint64_t cost, uint64_t ideal)
{
    gb_phrase phrase = {"–"};
    if (ideal > 0) {
        snprintf(phrase.text, sizeof phrase.text, "%.2f", (double)cost / (double)ideal);
    }
    return phrase;
}

gb_phrase gb_name_setting(const gb_report *report, const gb_run_result *result)
{
    gb_phrase phrase;
    const char *name = result->filter->name;
    if (result->cells) {
        snprintf(phrase.text, sizeof phrase.text, "%s, %u cells a side", name, result->cells);
    } else if (result->band) {
        snprintf(phrase.text, sizeof phrase.text, "%s, band %.16s %s", name,
                 gb_count(result->band == GB_NO_BAND ? 0 : result->band).text,
                 gb_length_unit(report));
    } else {
        snprintf(phrase.text, sizeof phrase.text, "%s", name);
    }
    return phrase;
}

const char *gb_length_unit(const gb_report *report)
{
    return report->script->is_in_metres ? "m" : "units";
}

void gb_subject_section_begin(gb_report *report, const char *id, const char *topic)
{
    char heading[128];
    snprintf(heading, sizeof heading, "%s: %s", topic,
             gb_name_setting(report, &report->study->subject).text);
    gb_section_begin(&report->page, id, heading);
}
