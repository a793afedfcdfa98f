/* The charts that both kinds of batch have. */
#include "base/numbers.h"
#include "batch/monte_carlo/numerals.h"
#include "cli/estimates.h"
#include "cli/report/batch.h"

#define MOST_BARS 64

bool gb_wants_log_scale(const double *numbers, size_t count)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, numbers[i]);
        most = fmax(most, numbers[i]);
    }
    size_t crowded = 0;
    for (size_t i = 0; i < count; i++) {
        crowded += numbers[i] < most / 8;
    }
    return least > 0 && most > 20 * least && 2 * crowded >= count;
}

void gb_collect_run_dots(const gb_batch_findings *findings, size_t parameter,
                         const gb_result_column *column, gb_run_dots *out)
{
    gb_study *study = findings->study;
    size_t total = 0;
    GB_EACH (const double, value, &column->values) {
        total += isfinite(*value) != 0;
    }
    out->count = 0;
    out->note =
        total > GB_MAX_RUN_DOTS ? "The dots are a selection from all over the batch." : NULL;
    bool varies = false;
    size_t seen = 0;
    for (uint32_t run = 0; run < column->values.count; run++) {
        const double value = column->values.items[run];
        if (!isfinite(value) || seen++ * GB_MAX_RUN_DOTS < out->count * total) {
            continue;
        }
        const char *text = study->calls->plan(study, run).values[parameter];
        if (!gb_read_plain_number(text, &out->x[out->count])) {
            varies = false;
            break;
        }
        varies |= out->x[out->count] != out->x[0];
        out->y[out->count++] = value;
    }
    out->count = varies ? out->count : 0;
    out->axis = (gb_chart_axis){.quantity = study->names[parameter],
                                .is_log = gb_wants_log_scale(out->x, out->count)};
}

/* 1, 2 or 5 times a power of ten, for about the square root of the count in bars. */
static double bar_width(const double *sorted, size_t count, bool is_whole)
{
    const double bars = fmin(fmax(1.5 * sqrt((double)count), 6), MOST_BARS - 4);
    const double least = sorted[count - 1] / bars - sorted[0] / bars;
    if (!(least > 1e-300)) {
        return 1;
    }
    const double power = pow(10, floor(log10(least)));
    const double width = power * (least <= power       ? 1
                                  : least <= 2 * power ? 2
                                  : least <= 5 * power ? 5
                                                       : 10);
    return is_whole ? fmax(width, 1) : width;
}

typedef struct histogram {
    double centres[MOST_BARS];
    double runs[MOST_BARS];
    size_t bars;
} histogram;

/* Bars of whole numbers have their edges between them. */
static histogram count_bars(const double *sorted, size_t count)
{
    bool is_whole = true;
    for (size_t i = 0; i < count; i++) {
        is_whole &= sorted[i] == floor(sorted[i]);
    }
    const double width = bar_width(sorted, count, is_whole);
    const double start = floor(sorted[0] / width) * width - (is_whole ? 0.5 : 0);
    histogram h = {0};
    for (size_t i = 0; i < count; i++) {
        const size_t bar = (size_t)fmin(fmax((sorted[i] - start) / width, 0), MOST_BARS - 1);
        h.runs[bar]++;
        h.bars = bar + 1;
    }
    for (size_t bar = 0; bar < h.bars; bar++) {
        h.centres[bar] = start + ((double)bar + 0.5) * width;
    }
    return h;
}

static void draw_bars(gb_page *page, const char *name, double *sorted, size_t count,
                      gb_chart_event mark)
{
    gb_sentence title = {""};
    gb_sentence note = {""};
    gb_append(&title, "Distribution of %s", name);
    const size_t tail = (count - 1) / 20;
    gb_append(&note, "The median is %s, and at least 90%% of runs lie from %s to %s.",
              gb_rounded(gb_median_of_sorted(sorted, count)).text, gb_rounded(sorted[tail]).text,
              gb_rounded(sorted[count - 1 - tail]).text);
    const bool is_log = gb_wants_log_scale(sorted, count);
    for (size_t i = 0; i < count && is_log; i++) {
        sorted[i] = log10(sorted[i]);
    }
    mark.x = is_log ? log10(mark.x) : mark.x;
    const histogram h = count_bars(sorted, count);
    const gb_series series = {
        .mark = GB_MARK_BARS, .ink = GB_BLUE_INK, .x = h.centres, .y = h.runs, .count = h.bars};
    gb_draw_chart(page, &(gb_chart){.title = title.text,
                                    .note = note.text,
                                    .x = {.quantity = name, .unit = is_log ? "power of ten" : NULL},
                                    .y = {.quantity = "Runs"},
                                    .series = &series,
                                    .series_count = 1,
                                    .events = &mark,
                                    .event_count = 1});
}

bool gb_draw_distribution(gb_page *page, const gb_result_column *column, gb_chart_event mark)
{
    double *sorted = calloc(column->values.count + 1, sizeof *sorted);
    if (!sorted) {
        return false;
    }
    size_t count = 0;
    GB_EACH (const double, value, &column->values) {
        if (isfinite(*value)) {
            sorted[count++] = *value;
        }
    }
    if (count > 0) {
        gb_sort_numbers(sorted, count);
        draw_bars(page, gb_shortened(column->name).text, sorted, count, mark);
    }
    free(sorted);
    return true;
}
