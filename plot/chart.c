#include "plot/chart.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "plot/frame.h"
#include "plot/markup.h"

#define LETTER_WIDTH 6.2
#define LABEL_HEIGHT 14
#define LABEL_ROWS 2

/* Each starts from the dot's centre. */
static const char *const shapes[GB_INKS] = {
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z",
    "m-3.3-3.3h6.6v6.6h-6.6z",
    "m0-4.8l4.8 4.8-4.8 4.8-4.8-4.8z",
    "m0-4.6l4.4 8h-8.8z",
    "m0 4.6l4.4-8h-8.8z",
    "m4.6 0l-8 4.4v-8.8z",
    "m-4.6 0l8 4.4v-8.8z",
    "m-1.5-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
};

typedef struct drawing {
    FILE *file;
    const gb_chart *chart;
    gb_plot_frame frame;
} drawing;

typedef struct span {
    double least;
    double most;
} span;

static bool fits(const gb_chart_axis *axis, double value)
{
    return isfinite(value) && (value > 0 || !axis->is_log);
}

static bool is_stacked(const gb_series *series)
{
    return series->mark == GB_MARK_AREA || series->mark == GB_MARK_BARS;
}

static double foot_of(const gb_chart *chart, const gb_series *series, size_t i)
{
    if (series->mark == GB_MARK_RIBBON) {
        return series->y_low[i];
    }
    double foot = 0;
    for (const gb_series *below = chart->series; below < series && is_stacked(series); below++) {
        if (below->mark == series->mark && i < below->count && isfinite(below->y[i])) {
            foot += below->y[i];
        }
    }
    return foot;
}

static double head_of(const gb_chart *chart, const gb_series *series, size_t i)
{
    return series->y[i] + (is_stacked(series) ? foot_of(chart, series, i) : 0);
}

static bool has_point(const gb_chart *chart, const gb_series *series, size_t i)
{
    return i < series->count && fits(&chart->y, head_of(chart, series, i)) &&
           isfinite(foot_of(chart, series, i)) &&
           (series->mark == GB_MARK_LEVEL || fits(&chart->x, series->x[i]));
}

static double bar_width(const gb_series *series)
{
    double width = INFINITY;
    for (size_t i = 1; i < series->count; i++) {
        width = fmin(width, series->x[i] - series->x[i - 1]);
    }
    return isfinite(width) ? width : 1;
}

static void take_in(span *values, const gb_chart_axis *axis, double value)
{
    if (fits(axis, value)) {
        *values = (span){fmin(values->least, value), fmax(values->most, value)};
    }
}

static gb_plot_frame fit(const gb_chart *chart)
{
    span x = {INFINITY, -INFINITY};
    span y = x;
    for (size_t s = 0; s < chart->series_count; s++) {
        const gb_series *series = &chart->series[s];
        double reach = series->mark == GB_MARK_BARS ? bar_width(series) / 2 : 0;
        for (size_t i = 0; i < series->count; i++) {
            if (!has_point(chart, series, i)) {
                continue;
            }
            if (is_stacked(series) || series->mark == GB_MARK_RIBBON) {
                take_in(&y, &chart->y, foot_of(chart, series, i));
            }
            take_in(&y, &chart->y, head_of(chart, series, i));
            if (series->mark != GB_MARK_LEVEL) {
                take_in(&x, &chart->x, series->x[i] - reach);
                take_in(&x, &chart->x, series->x[i] + reach);
            }
        }
    }
    for (size_t i = 0; i < chart->event_count; i++) {
        take_in(&x, &chart->x, chart->events[i].x);
    }
    if (!chart->y.omits_zero) {
        take_in(&y, &chart->y, 0);
    }
    const unsigned x_ticks = chart->is_wide ? 12 : 7;
    const double top = 10 + LABEL_HEIGHT * (double)GB_MIN(chart->event_count, LABEL_ROWS);
    return (gb_plot_frame){.left = GB_FRAME_LEFT,
                           .top = top,
                           .width = (chart->is_wide ? 1000 : 484) - GB_FRAME_LEFT - GB_FRAME_RIGHT,
                           .height = chart->is_wide ? 200 : 250,
                           .x = chart->x.is_log ? gb_log_ruler(x.least, x.most, x_ticks)
                                                : gb_linear_ruler(x.least, x.most, x_ticks, false),
                           .y = chart->y.is_log ? gb_log_ruler(y.least, y.most, 7)
                                                : gb_linear_ruler(y.least, y.most, 6, true)};
}

/* A foot of 0 on a logarithmic axis is the floor. */
static double height_of(const drawing *d, double y)
{
    return gb_frame_y(&d->frame, fmax(y, d->frame.y.least));
}

static void put_point(const drawing *d, char command, double x, double y)
{
    fprintf(d->file, "%c%.1f %.1f", command, gb_frame_x(&d->frame, x), height_of(d, y));
}

/* Each unbroken stretch is a line, or with is_filled a shape that comes back along its feet. */
static void draw_path(const drawing *d, const gb_series *series, const char *class_name,
                      bool is_filled)
{
    fprintf(d->file, "<path class=\"%s\" d=\"", class_name);
    for (size_t first = 0, end; first < series->count; first = end + 1) {
        for (end = first; has_point(d->chart, series, end); end++) {
            put_point(d, end == first ? 'M' : 'L', series->x[end], head_of(d->chart, series, end));
        }
        for (size_t i = end; is_filled && i-- > first;) {
            put_point(d, 'L', series->x[i], foot_of(d->chart, series, i));
        }
        fputs(end == first ? "" : is_filled ? "z" : "h0", d->file);
    }
    fputs("\"/>\n", d->file);
}

static void put_amount(FILE *file, double value, const gb_chart_axis *axis)
{
    fputs(gb_value_label(value).text, file);
    if (axis->unit) {
        fputc(' ', file);
        gb_put_escaped(file, axis->unit);
    }
}

/* Ends a path's data, and gives it a tooltip. */
static void end_with_values(const drawing *d, const gb_series *series, size_t i)
{
    fputs("\"><title>", d->file);
    if (series->name) {
        gb_put_escaped(d->file, series->name);
        fputs(": ", d->file);
    }
    put_amount(d->file, series->y[i], &d->chart->y);
    if (series->mark != GB_MARK_LEVEL) {
        fputs(" at ", d->file);
        put_amount(d->file, series->x[i], &d->chart->x);
    }
    fputs("</title></path>\n", d->file);
}

static void draw_dots(const drawing *d, const gb_series *series)
{
    for (size_t i = 0; i < series->count; i++) {
        if (has_point(d->chart, series, i)) {
            fputs("<path class=\"dot\" d=\"", d->file);
            put_point(d, 'M', series->x[i], series->y[i]);
            fputs(shapes[series->ink], d->file);
            end_with_values(d, series, i);
        }
    }
}

static void draw_bars(const drawing *d, const gb_series *series)
{
    const double reach = bar_width(series) / 2;
    for (size_t i = 0; i < series->count; i++) {
        if (has_point(d->chart, series, i)) {
            double left = fmax(series->x[i] - reach, d->frame.x.least);
            double foot = foot_of(d->chart, series, i);
            fputs("<path class=\"area\" d=\"", d->file);
            put_point(d, 'M', left, foot);
            fprintf(d->file, "V%.1fH%.1fV%.1fz", height_of(d, foot + series->y[i]),
                    gb_frame_x(&d->frame, series->x[i] + reach), height_of(d, foot));
            end_with_values(d, series, i);
        }
    }
}

static void draw_series(const drawing *d, const gb_series *series)
{
    fprintf(d->file, "<g class=\"ink%d\">\n", (int)series->ink);
    switch (series->mark) {
    case GB_MARK_LINE:
        draw_path(d, series, "line", false);
        break;
    case GB_MARK_DOTTED_LINE:
        draw_path(d, series, "line", false);
        draw_dots(d, series);
        break;
    case GB_MARK_DOTS:
        draw_dots(d, series);
        break;
    case GB_MARK_LEVEL:
        if (has_point(d->chart, series, 0)) {
            fprintf(d->file, "<path class=\"line\" d=\"M%.1f %.1fh%.1f", d->frame.left,
                    height_of(d, *series->y), d->frame.width);
            end_with_values(d, series, 0);
        }
        break;
    case GB_MARK_RIBBON:
        draw_path(d, series, "ribbon", true);
        break;
    case GB_MARK_AREA:
        draw_path(d, series, "area", true);
        break;
    case GB_MARK_BARS:
        draw_bars(d, series);
        break;
    }
    fputs("</g>\n", d->file);
}

/* From the last, whose label is always shown. A label stands to the right of its line if it can. */
static void draw_events(const drawing *d)
{
    const gb_plot_frame *frame = &d->frame;
    const size_t rows = GB_MIN(d->chart->event_count, LABEL_ROWS);
    double free_until[LABEL_ROWS] = {INFINITY, INFINITY};
    for (size_t i = d->chart->event_count; i-- > 0;) {
        const gb_chart_event *event = &d->chart->events[i];
        if (!fits(&d->chart->x, event->x)) {
            continue;
        }
        const double x = gb_frame_x(frame, event->x);
        const double width = LETTER_WIDTH * (double)(strlen(event->label) + 1);
        const bool is_to_the_left = x + width > frame->left + frame->width;
        const double left = is_to_the_left ? x - width : x;
        size_t row = 0;
        while (row < rows && left + width > free_until[row]) {
            row++;
        }
        const double top = frame->top - (row < rows ? LABEL_HEIGHT * (double)(row + 1) + 2 : 0);
        fprintf(d->file, "<path class=\"event\" d=\"M%.1f %.1fV%.1f\"><title>", x, top,
                frame->top + frame->height);
        gb_put_escaped(d->file, event->label);
        fputs("</title></path>\n", d->file);
        if (row < rows) {
            fprintf(d->file, "<text class=\"tick%s\" x=\"%.1f\" y=\"%.1f\">",
                    is_to_the_left ? " y" : "", x + (is_to_the_left ? -4 : 4), top + 9);
            gb_put_escaped(d->file, event->label);
            fputs("</text>\n", d->file);
            for (size_t crossed = 0; crossed <= row; crossed++) {
                free_until[crossed] = fmin(free_until[crossed], crossed == row ? left : x);
            }
        }
    }
}

static void draw_key(FILE *file, const gb_series *series)
{
    fprintf(file, "<li><svg class=\"ink%d\" viewBox=\"0 0 28 12\" aria-hidden=\"true\">",
            (int)series->ink);
    if (is_stacked(series) || series->mark == GB_MARK_RIBBON) {
        fprintf(file, "<path class=\"%s\" d=\"M8 0h20v12H8z\"/>",
                is_stacked(series) ? "area" : "ribbon");
    } else if (series->mark != GB_MARK_DOTS) {
        fputs("<path class=\"line\" d=\"M1 6h26\"/>", file);
    }
    if (series->mark == GB_MARK_DOTS || series->mark == GB_MARK_DOTTED_LINE) {
        fprintf(file, "<path class=\"dot\" d=\"M14 6%s\"/>", shapes[series->ink]);
    }
    fputs("</svg>", file);
    gb_put_escaped(file, series->name);
    fputs("</li>\n", file);
}

void gb_draw_chart(gb_page *page, const gb_chart *chart)
{
    const drawing d = {page->file, chart, fit(chart)};
    gb_figure_begin(page, chart->is_wide ? "chart wide" : "chart", chart->title);
    gb_frame_begin(d.file, &d.frame, chart->title, &chart->x, &chart->y);
    for (size_t i = 0; i < chart->series_count; i++) {
        draw_series(&d, &chart->series[i]);
    }
    draw_events(&d);
    fputs("</svg>\n<ul class=\"legend\">\n", d.file);
    for (size_t i = 0; i < chart->series_count; i++) {
        if (chart->series[i].name) {
            draw_key(d.file, &chart->series[i]);
        }
    }
    fputs("</ul>\n", d.file);
    gb_figure_end(page, chart->note);
}
