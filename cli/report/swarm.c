#include "batch/swarm/swarm.h"
#include "base/numbers.h"
#include "batch/monte_carlo/numerals.h"
#include "cli/estimates.h"
#include "cli/report/batch.h"
#include "plot/table.h"

#define MOST_STEPS 1000

typedef struct curves {
    double iteration[MOST_STEPS];
    double best[MOST_STEPS];
    double median[MOST_STEPS];
    double spread[MOST_STEPS];
    size_t count;
} curves;

static void draw_best(gb_page *page, const gb_batch_findings *findings, double value,
                      const char *const *values)
{
    const gb_study *study = findings->study;
    gb_paragraph(page, GB_HEADLINE, "The %s %s found in %s is %s.",
                 findings->batch->swarm.maximize ? "greatest" : "least",
                 gb_shortened(study->objective).text,
                 gb_count_of(findings->results->done, "run", "runs").text, gb_rounded(value).text);
    const char *const headings[] = {"Parameter", "Value"};
    const gb_bar_table table = {.title = "The best parameters",
                                .headings = headings,
                                .columns = GB_COUNT_OF(headings),
                                .text_columns = GB_COUNT_OF(headings)};
    gb_bar_table_begin(page, &table);
    for (size_t i = 0; i < study->parameters; i++) {
        gb_bar_table_row(page, &table, (const char *const[]){study->names[i], values[i]}, NULL,
                         false);
    }
    gb_bar_table_end(page, &table);
}

static void trace_curves(const gb_study *study, curves *out)
{
    uint32_t steps;
    const gb_swarm_step *history = gb_swarm_history(study, &steps);
    out->count = GB_MIN(steps, MOST_STEPS);
    for (size_t i = 0; i < out->count; i++) {
        const size_t step = i == 0 ? 0 : i * (steps - 1) / (out->count - 1);
        out->iteration[i] = (double)step + 1;
        out->best[i] = history[step].best;
        out->median[i] = history[step].median;
        out->spread[i] = 100 * history[step].spread;
    }
}

static void draw_convergence(gb_page *page, const gb_study *study)
{
    curves c;
    trace_curves(study, &c);
    const gb_mark mark = c.count > 40 ? GB_MARK_LINE : GB_MARK_DOTTED_LINE;
    const gb_series values[] = {{.name = "Median particle",
                                 .mark = mark,
                                 .ink = GB_ORANGE_INK,
                                 .x = c.iteration,
                                 .y = c.median,
                                 .count = c.count},
                                {.name = "Best so far",
                                 .mark = mark,
                                 .ink = GB_BLUE_INK,
                                 .x = c.iteration,
                                 .y = c.best,
                                 .count = c.count}};
    const gb_series spread = {
        .mark = mark, .ink = GB_BLUE_INK, .x = c.iteration, .y = c.spread, .count = c.count};
    double both[2 * MOST_STEPS];
    memcpy(both, c.best, c.count * sizeof *both);
    memcpy(both + c.count, c.median, c.count * sizeof *both);
    const gb_phrase name = gb_shortened(study->objective);
    gb_section_begin(page, "convergence", "Convergence");
    gb_columns_begin(page);
    gb_draw_chart(
        page,
        &(gb_chart){.title = "The objective by iteration",
                    .note = "A best value that still moves at the end calls for more iterations.",
                    .x = {.quantity = "Iteration"},
                    .y = {.quantity = name.text,
                          .is_log = gb_wants_log_scale(both, 2 * c.count),
                          .omits_zero = true},
                    .series = values,
                    .series_count = GB_COUNT_OF(values)});
    gb_draw_chart(page,
                  &(gb_chart){.title = "The swarm's spread by iteration",
                              .note = "The particles' root-mean-square distance from their centre.",
                              .x = {.quantity = "Iteration"},
                              .y = {.quantity = "Spread", .unit = "% of the ranges"},
                              .series = &spread,
                              .series_count = 1});
    gb_columns_end(page);
    gb_section_end(page);
}

static void draw_parameter(gb_page *page, const gb_batch_findings *findings, size_t parameter,
                           const gb_result_column *column)
{
    gb_study *study = findings->study;
    gb_run_dots dots;
    gb_collect_run_dots(findings, parameter, column, &dots);
    double best_x;
    double best_y;
    const char *const *values;
    if (dots.count == 0 || !study->calls->best(study, &best_y, &values) ||
        !gb_read_plain_number(values[parameter], &best_x)) {
        return;
    }
    const size_t early = dots.count / 2;
    const gb_series series[] = {{.name = "Earlier runs",
                                 .mark = GB_MARK_DOTS,
                                 .ink = GB_GREY_INK,
                                 .x = dots.x,
                                 .y = dots.y,
                                 .count = early},
                                {.name = "Later runs",
                                 .mark = GB_MARK_DOTS,
                                 .ink = GB_BLUE_INK,
                                 .x = dots.x + early,
                                 .y = dots.y + early,
                                 .count = dots.count - early},
                                {.name = "Best",
                                 .mark = GB_MARK_DOTS,
                                 .ink = GB_RED_INK,
                                 .x = &best_x,
                                 .y = &best_y,
                                 .count = 1}};
    const gb_phrase name = gb_shortened(column->name);
    gb_sentence title = {""};
    gb_append(&title, "%s against %s", name.text, study->names[parameter]);
    gb_draw_chart(page,
                  &(gb_chart){.title = title.text,
                              .note = dots.note,
                              .x = dots.axis,
                              .y = {.quantity = name.text,
                                    .is_log = best_y > 0 && gb_wants_log_scale(dots.y, dots.count),
                                    .omits_zero = true},
                              .series = series,
                              .series_count = GB_COUNT_OF(series)});
}

bool gb_report_swarm(gb_page *page, const gb_batch_findings *findings)
{
    gb_study *study = findings->study;
    const gb_result_column *objective = NULL;
    GB_EACH (const gb_result_column, column, &findings->results->columns) {
        objective = strcmp(column->name, study->objective) == 0 ? column : objective;
    }
    double best;
    const char *const *values;
    if (!objective || !study->calls->best(study, &best, &values)) {
        gb_paragraph(page, GB_PLAIN, "The swarm has no value yet, so there is nothing to draw.");
        return true;
    }
    draw_best(page, findings, best, values);
    draw_convergence(page, study);
    gb_section_begin(page, "parameters", "Results against parameters");
    gb_columns_begin(page);
    for (size_t i = 0; i < GB_MIN(study->parameters, GB_MAX_RUN_CHARTS); i++) {
        draw_parameter(page, findings, i, objective);
    }
    const bool has_room = gb_draw_distribution(page, objective, (gb_chart_event){best, "best"});
    gb_columns_end(page);
    gb_section_end(page);
    return has_room;
}
