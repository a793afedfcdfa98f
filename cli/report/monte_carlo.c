#include "base/numbers.h"
#include "cli/report/batch.h"
#include "cli/summary_tables.h"
#include "plot/table.h"

#define RESULTS_ABREAST 4
#define MOST_ROWS 100
#define MOST_COLUMNS (2 + GB_SUMMARY_MAX_SHOWN)

typedef struct writing {
    gb_page *page;
    const gb_batch_findings *findings;
    const gb_batch_summary *summary;
    size_t shown[GB_SUMMARY_MAX_RESULTS];
    size_t shown_count;
} writing;

static const gb_result_column *column_of(const writing *w, size_t result)
{
    return &w->summary->results->columns.items[result];
}

static void draw_table(const writing *w, gb_summary_part part, const gb_breakdown *breakdown)
{
    const gb_summary_table table = {w->summary, part, breakdown, w->shown, w->shown_count};
    const size_t rows = gb_summary_rows(&table);
    if (rows < 2) {
        return;
    }
    const gb_sentence title = gb_summary_title(&table);
    gb_sentence cells[MOST_COLUMNS];
    const char *texts[MOST_COLUMNS];
    const gb_bar_table frame = {
        .title = title.text,
        .note = rows > 1 + MOST_ROWS ? "Further rows are left out. --json gives them." : NULL,
        .headings = texts,
        .columns = gb_summary_columns(&table),
        .text_columns = 1};
    for (size_t row = 0; row < GB_MIN(rows, 1 + MOST_ROWS); row++) {
        for (size_t column = 0; column < frame.columns; column++) {
            cells[column] = gb_summary_cell(&table, row, column);
            texts[column] = cells[column].text;
        }
        if (row == 0) {
            gb_bar_table_begin(w->page, &frame);
        } else {
            gb_bar_table_row(w->page, &frame, texts, NULL, false);
        }
    }
    gb_bar_table_end(w->page, &frame);
}

static void draw_tiles(const writing *w)
{
    gb_phrase values[1 + RESULTS_ABREAST] = {gb_count(w->summary->results->done)};
    gb_phrase names[1 + RESULTS_ABREAST] = {{"runs with a result"}};
    gb_tile tiles[1 + RESULTS_ABREAST];
    const size_t count = 1 + GB_MIN(w->shown_count, RESULTS_ABREAST);
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            values[i] = gb_rounded(w->summary->means[w->shown[i - 1]].mean);
            snprintf(names[i].text, sizeof names[i].text, "mean %.50s",
                     gb_shortened(column_of(w, w->shown[i - 1])->name).text);
        }
        tiles[i] = (gb_tile){values[i].text, names[i].text};
    }
    gb_tiles(w->page, tiles, count);
}

static bool draw_distributions(const writing *w)
{
    bool has_room = true;
    gb_section_begin(w->page, "distributions", "Distributions");
    gb_columns_begin(w->page);
    for (size_t i = 0; i < w->shown_count && has_room; i++) {
        const gb_chart_event mean = {w->summary->means[w->shown[i]].mean, "mean"};
        has_room = gb_draw_distribution(w->page, column_of(w, w->shown[i]), mean);
    }
    gb_columns_end(w->page);
    gb_section_end(w->page);
    return has_room;
}

static void draw_against_number(const writing *w, const gb_breakdown *breakdown, size_t result,
                                const char *title)
{
    const gb_grouping *grouping = &breakdown->grouping;
    gb_run_dots dots;
    gb_collect_run_dots(w->findings, grouping->parameter, column_of(w, result), &dots);
    double x[GB_MAX_LEVELS];
    double means[GB_MAX_LEVELS];
    double lows[GB_MAX_LEVELS];
    double highs[GB_MAX_LEVELS];
    for (size_t i = 0; i < grouping->count; i++) {
        const gb_estimate *estimate = &breakdown->means[i][result];
        x[i] = grouping->levels[i].centre;
        means[i] = estimate->mean;
        lows[i] = estimate->mean - estimate->margin;
        highs[i] = estimate->mean + estimate->margin;
    }
    gb_phrase interval;
    snprintf(interval.text, sizeof interval.text, "%g%% interval", 100 * w->summary->confidence);
    const gb_series series[] = {{.name = "Runs",
                                 .mark = GB_MARK_DOTS,
                                 .ink = GB_GREY_INK,
                                 .x = dots.x,
                                 .y = dots.y,
                                 .count = dots.count},
                                {.name = interval.text,
                                 .mark = GB_MARK_RIBBON,
                                 .ink = GB_BLUE_INK,
                                 .x = x,
                                 .y = highs,
                                 .y_low = lows,
                                 .count = grouping->count},
                                {.name = grouping->is_binned ? "Mean of a bin" : "Mean",
                                 .mark = GB_MARK_DOTTED_LINE,
                                 .ink = GB_BLUE_INK,
                                 .x = x,
                                 .y = means,
                                 .count = grouping->count}};
    const gb_phrase name = gb_shortened(column_of(w, result)->name);
    gb_draw_chart(w->page, &(gb_chart){.title = title,
                                       .note = dots.note,
                                       .x = dots.axis,
                                       .y = {.quantity = name.text, .omits_zero = true},
                                       .series = series,
                                       .series_count = GB_COUNT_OF(series)});
}

/* A bar shows the size of a mean, and its colour the sign. */
static void draw_against_text(const writing *w, const gb_breakdown *breakdown, size_t result,
                              const char *title)
{
    const gb_grouping *grouping = &breakdown->grouping;
    double longest = 0;
    for (size_t i = 0; i < grouping->count; i++) {
        longest = fmax(longest, fabs(breakdown->means[i][result].mean));
    }
    static const gb_bar_part parts[] = {{"Mean", GB_BLUE_INK}, {"Mean below 0", GB_ORANGE_INK}};
    const char *const headings[] = {w->summary->design->names.items[grouping->parameter], "Mean"};
    const gb_bar_table table = {.title = title,
                                .headings = headings,
                                .columns = GB_COUNT_OF(headings),
                                .text_columns = 1,
                                .parts = parts,
                                .part_count = w->summary->means[result].least < 0 ? 2 : 1,
                                .full_bar = longest};
    gb_bar_table_begin(w->page, &table);
    for (size_t i = 0; i < grouping->count; i++) {
        const gb_estimate *estimate = &breakdown->means[i][result];
        const gb_phrase name = gb_level_name(&grouping->levels[i]);
        const gb_phrase mean = gb_mean_and_margin(estimate);
        const double amounts[] = {fmax(estimate->mean, 0), fmax(-estimate->mean, 0)};
        gb_bar_table_row(w->page, &table, (const char *const[]){name.text, mean.text}, amounts,
                         false);
    }
    gb_bar_table_end(w->page, &table);
}

static void draw_breakdown(const writing *w, const gb_breakdown *breakdown, bool has_charts)
{
    const gb_grouping *grouping = &breakdown->grouping;
    gb_columns_begin(w->page);
    for (size_t i = 0; i < w->shown_count && has_charts; i++) {
        gb_sentence title = {""};
        gb_append(&title, "%s against %s", gb_shortened(column_of(w, w->shown[i])->name).text,
                  w->summary->design->names.items[grouping->parameter]);
        (grouping->is_numeric ? draw_against_number : draw_against_text)(w, breakdown, w->shown[i],
                                                                         title.text);
    }
    gb_columns_end(w->page);
    if (grouping->is_numeric || !has_charts) {
        draw_table(w, GB_PART_BREAKDOWN, breakdown);
    }
}

static void draw_details(const writing *w)
{
    const gb_batch_summary *summary = w->summary;
    if (summary->breakdowns.count > 0) {
        gb_section_begin(w->page, "parameters", "Results against parameters");
        for (size_t i = 0; i < summary->breakdowns.count; i++) {
            draw_breakdown(w, &summary->breakdowns.items[i],
                           (i + 1) * w->shown_count <= GB_MAX_RUN_CHARTS);
        }
        gb_section_end(w->page);
    }
    if (summary->samples.count > 0) {
        gb_section_begin(w->page, "samples", "Samples");
        draw_table(w, GB_PART_SAMPLES, NULL);
        draw_table(w, GB_PART_DIFFERENCES, NULL);
        gb_section_end(w->page);
    }
}

static bool draw_all(writing *w)
{
    const char *names = w->findings->batch->sampling.shown;
    const size_t chosen = gb_choose_results(w->summary, names, RESULTS_ABREAST, w->shown);
    w->shown_count = GB_MIN(chosen, GB_SUMMARY_MAX_SHOWN);
    draw_tiles(w);
    draw_table(w, GB_PART_RESULTS, NULL);
    if (w->shown_count == 0) {
        gb_paragraph(w->page, GB_PLAIN, "%s, so there is nothing to draw.",
                     names ? "--show names no result" : "No result varies");
        return true;
    }
    if (!names && chosen < w->summary->ranking.count) {
        gb_paragraph(w->page, GB_ASIDE,
                     "Of %zu results that vary, the %zu that the parameters move most are drawn. "
                     "--show NAME,NAME picks others.",
                     w->summary->ranking.count, chosen);
    }
    if (!draw_distributions(w)) {
        return false;
    }
    draw_details(w);
    return true;
}

bool gb_report_monte_carlo(gb_page *page, const gb_batch_findings *findings)
{
    gb_batch_summary summary;
    const bool is_done =
        gb_batch_summarise(gb_design_of(findings->study), findings->results,
                           findings->batch->sampling.confidence, &summary, NULL) == GB_OK &&
        draw_all(&(writing){.page = page, .findings = findings, .summary = &summary});
    gb_batch_summary_free(&summary);
    return is_done;
}
