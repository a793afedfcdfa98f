#include "cli/summary_tables.h"

#include "base/numbers.h"

enum {
    LEADING_COLUMNS = 2 /* A name and a count. */
};

static const char *const result_headings[] = {"Result", "Runs", "Mean", "SD", "Least", "Most"};

/* A result that was null in every run has no row. */
static size_t result_in_row(const gb_batch_summary *summary, size_t row)
{
    size_t result = 0;
    while (summary->means[result].count == 0 || --row > 0) {
        result++;
    }
    return result;
}

static size_t results_with_numbers(const gb_batch_summary *summary)
{
    size_t count = 0;
    for (size_t result = 0; result < summary->result_count; result++) {
        count += summary->means[result].count > 0;
    }
    return count;
}

size_t gb_summary_rows(const gb_summary_table *table)
{
    switch (table->part) {
    case GB_PART_RESULTS:
        return 1 + results_with_numbers(table->summary);
    case GB_PART_BREAKDOWN:
        return 1 + table->breakdown->grouping.count;
    case GB_PART_SAMPLES:
        return 1 + table->summary->samples.count;
    case GB_PART_DIFFERENCES:
        break;
    }
    return table->summary->design->shares_seeds ? GB_MAX(table->summary->samples.count, 1) : 1;
}

size_t gb_summary_columns(const gb_summary_table *table)
{
    return table->part == GB_PART_RESULTS ? GB_COUNT_OF(result_headings)
                                          : LEADING_COLUMNS + table->shown_count;
}

static gb_phrase result_name(const gb_summary_table *table, size_t result)
{
    return gb_shortened(table->summary->results->columns.items[result].name);
}

static const char *parameter_name(const gb_summary_table *table)
{
    return table->summary->design->names.items[table->breakdown->grouping.parameter];
}

static gb_sentence cell_of(const char *text)
{
    gb_sentence cell = {""};
    gb_append(&cell, "%s", text);
    return cell;
}

static gb_sentence heading(const gb_summary_table *table, size_t column)
{
    if (table->part == GB_PART_RESULTS) {
        return cell_of(result_headings[column]);
    }
    if (column >= LEADING_COLUMNS) {
        return cell_of(result_name(table, table->shown[column - LEADING_COLUMNS]).text);
    }
    if (column == 1) {
        return cell_of(table->part == GB_PART_DIFFERENCES ? "Pairs" : "Runs");
    }
    return cell_of(table->part == GB_PART_BREAKDOWN ? parameter_name(table) : "Sample");
}

static gb_phrase of_result(const gb_summary_table *table, size_t result, size_t column)
{
    const gb_estimate *estimate = &table->summary->means[result];
    const gb_phrase cells[GB_COUNT_OF(result_headings)] = {
        result_name(table, result),      gb_count(estimate->count),   gb_mean_and_margin(estimate),
        gb_rounded(estimate->deviation), gb_rounded(estimate->least), gb_rounded(estimate->most)};
    return cells[column];
}

static gb_phrase of_level(const gb_summary_table *table, size_t number, size_t column)
{
    const gb_level *level = &table->breakdown->grouping.levels[number];
    if (column < LEADING_COLUMNS) {
        return column == 0 ? gb_level_name(level) : gb_count(level->runs);
    }
    return gb_mean_and_margin(
        &table->breakdown->means[number][table->shown[column - LEADING_COLUMNS]]);
}

static gb_sentence of_sample(const gb_summary_table *table, uint32_t number, size_t column)
{
    const gb_sample_summary *sample = &table->summary->samples.items[number];
    const bool is_paired = table->part == GB_PART_DIFFERENCES;
    if (column == 0) {
        gb_sentence cell = {""};
        gb_append(&cell, "%u: %s", number, gb_sample_name(table->summary->design, number).text);
        return cell;
    }
    if (column == 1) {
        return cell_of(
            gb_count(is_paired ? sample->differences[table->shown[0]].count : sample->runs).text);
    }
    const size_t result = table->shown[column - LEADING_COLUMNS];
    return cell_of(is_paired ? gb_signed_difference(&sample->differences[result]).text
                             : gb_mean_and_margin(&sample->means[result]).text);
}

gb_sentence gb_summary_cell(const gb_summary_table *table, size_t row, size_t column)
{
    if (row == 0) {
        return heading(table, column);
    }
    switch (table->part) {
    case GB_PART_RESULTS:
        return cell_of(of_result(table, result_in_row(table->summary, row), column).text);
    case GB_PART_BREAKDOWN:
        return cell_of(of_level(table, row - 1, column).text);
    case GB_PART_SAMPLES:
        return of_sample(table, (uint32_t)row - 1, column);
    case GB_PART_DIFFERENCES:
        break;
    }
    return of_sample(table, (uint32_t)row, column);
}

gb_sentence gb_summary_title(const gb_summary_table *table)
{
    gb_sentence title = {""};
    switch (table->part) {
    case GB_PART_RESULTS:
        gb_append(&title, "Means with %g%% confidence intervals, of %s",
                  100 * table->summary->confidence,
                  gb_describe_design(table->summary->design).text);
        break;
    case GB_PART_BREAKDOWN:
        gb_append(&title, "By %s", parameter_name(table));
        break;
    case GB_PART_SAMPLES:
        gb_append(&title, "By sample");
        break;
    case GB_PART_DIFFERENCES:
        gb_append(&title,
                  "Differences from sample 0, seed by seed (* where 0 is outside the interval)");
        break;
    }
    return title;
}
