/* The costliest nodes and regions. */
#include "base/numbers.h"
#include "cli/report/sections.h"

#define RANKS 10

typedef struct ranking {
    const char *title;
    const char *heading;
    const char *note;
    const gb_spending *spent;
    const gb_names *names;
    const gb_bar_part *parts;
    size_t part_count;
} ranking;

/* Gives how many there are. Of equals, the earlier comes first. */
static size_t find_costliest(const ranking *list, size_t places[RANKS + 1])
{
    size_t count = 0;
    for (size_t i = 0; i < list->names->count; i++) {
        size_t rank = count;
        for (; rank > 0 && gb_spending_total(&list->spent[places[rank - 1]]) <
                               gb_spending_total(&list->spent[i]);
             rank--) {
            places[rank] = places[rank - 1];
        }
        places[rank] = i;
        count = GB_MIN(count + 1, RANKS);
    }
    return count;
}

static void show(gb_page *page, const ranking *list)
{
    size_t places[RANKS + 1];
    const size_t count = find_costliest(list, places);
    const char *const headings[] = {list->heading, "Cost", "× ideal"};
    const gb_bar_table table = {
        .title = list->title,
        .note = list->note,
        .headings = headings,
        .columns = GB_COUNT_OF(headings),
        .text_columns = 1,
        .parts = list->parts,
        .part_count = list->part_count,
        .full_bar = count > 0 ? (double)gb_spending_total(&list->spent[places[0]]) : 0};
    gb_bar_table_begin(page, &table);
    for (size_t rank = 0; rank < count; rank++) {
        const gb_spending *spent = &list->spent[places[rank]];
        const gb_phrase cost = gb_count(gb_spending_total(spent));
        const gb_phrase times = gb_times_ideal(gb_spending_total(spent), spent->ideal);
        const char *const cells[] = {list->names->items[places[rank]], cost.text, times.text};
        gb_bar_table_row(page, &table, cells, gb_split_spending(spent).parts, false);
    }
    gb_bar_table_end(page, &table);
}

void gb_report_rankings(gb_report *report)
{
    const gb_bar_part region_parts[] = {gb_cost_parts[GB_NEEDED_DATA],
                                        gb_cost_parts[GB_NEEDLESS_DATA],
                                        {"Adverts", gb_cost_parts[GB_CONTROL].ink}};
    gb_subject_section_begin(report, "costliest", "Where the messages go");
    gb_columns_begin(&report->page);
    show(&report->page, &(ranking){.title = "The costliest nodes",
                                   .heading = "Node",
                                   .note = "What each sent, received, joined and left.",
                                   .spent = report->study->nodes.items,
                                   .names = &report->script->nodes,
                                   .parts = gb_cost_parts,
                                   .part_count = GB_COST_PARTS});
    show(&report->page,
         &(ranking){.title = "The costliest regions",
                    .heading = report->script->is_in_metres ? "Entity" : "Region",
                    .note = "Each sending and each receipt, by any node, of an update region's "
                            "updates and of a subscription's adverts.",
                    .spent = report->study->readings.entities.items,
                    .names = &report->script->entities,
                    .parts = region_parts,
                    .part_count = GB_COUNT_OF(region_parts)});
    gb_columns_end(&report->page);
    gb_section_end(&report->page);
}
