#include "base/numbers.h"
#include "cli/batch_summary.h"
#include "cli/summary_tables.h"

#define RESULTS_ABREAST 3
#define MOST_ROWS 40
#define MOST_COLUMNS (2 + GB_SUMMARY_MAX_SHOWN)

/* Characters, with controls as gb_print_safely spells them. */
static int width_of(const char *text)
{
    int width = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        width += *at < ' ' || *at == 0x7f ? 4 : (*at & 0xc0) != 0x80;
    }
    return width;
}

static void print_table(const gb_summary_table *table)
{
    const size_t rows = gb_summary_rows(table);
    const size_t printed = GB_MIN(rows, 1 + MOST_ROWS);
    const size_t columns = gb_summary_columns(table);
    if (rows < 2) {
        return;
    }
    int widths[MOST_COLUMNS] = {0};
    for (size_t row = 0; row < printed; row++) {
        for (size_t column = 0; column < columns; column++) {
            const int width = width_of(gb_summary_cell(table, row, column).text);
            widths[column] = GB_MAX(widths[column], width);
        }
    }
    printf("\n%s\n", gb_summary_title(table).text);
    for (size_t row = 0; row < printed; row++) {
        for (size_t column = 0; column < columns; column++) {
            const gb_sentence cell = gb_summary_cell(table, row, column);
            const int padding = widths[column] - width_of(cell.text);
            printf("  %*s", column > 0 ? padding + 1 : 0, "");
            gb_print_safely(stdout, cell.text);
            printf("%*s", column > 0 ? 0 : padding, "");
        }
        putchar('\n');
    }
    if (printed < rows) {
        printf("  and %s more, which --json gives\n", gb_count(rows - printed).text);
    }
}

static void print_details(const gb_batch_summary *summary, const char *names)
{
    size_t shown[GB_SUMMARY_MAX_RESULTS];
    const size_t count = gb_choose_results(summary, names, RESULTS_ABREAST, shown);
    const char *unknown = names ? gb_first_unknown_result(summary, names) : NULL;
    if (unknown && summary->result_count > 0) {
        gb_warn("--show %.*s names no result; take the names from the table above",
                (int)strcspn(unknown, ","), unknown);
    }
    if (count == 0) {
        return;
    }
    gb_summary_table table = {.summary = summary,
                              .part = GB_PART_BREAKDOWN,
                              .shown = shown,
                              .shown_count = GB_MIN(count, GB_SUMMARY_MAX_SHOWN)};
    GB_EACH (const gb_breakdown, breakdown, &summary->breakdowns) {
        table.breakdown = breakdown;
        if (!breakdown->repeats_samples) {
            print_table(&table);
        }
    }
    table.part = GB_PART_SAMPLES;
    print_table(&table);
    table.part = GB_PART_DIFFERENCES;
    print_table(&table);
    if (!names && count < summary->ranking.count && summary->breakdowns.count > 0) {
        printf("\nOf %zu results that vary, the parameters move these most. --show NAME,NAME picks "
               "others.\n",
               summary->ranking.count);
    }
}

gb_status gb_print_batch_summary(const gb_batch_findings *findings, gb_error *err)
{
    const gb_batch_sampling *sampling = &findings->batch->sampling;
    gb_batch_summary summary;
    const gb_status status = gb_batch_summarise(gb_design_of(findings->study), findings->results,
                                                sampling->confidence, &summary, err);
    if (status == GB_OK) {
        print_table(&(gb_summary_table){.summary = &summary, .part = GB_PART_RESULTS});
        print_details(&summary, sampling->shown);
    }
    gb_batch_summary_free(&summary);
    return status;
}
