/* Charts as inline SVG: curves, scatter plots, histograms and stacked areas. */
#ifndef GB_PLOT_CHART_H
#define GB_PLOT_CHART_H

#include <stdbool.h>

#include "plot/ink.h"
#include "plot/page.h"

typedef struct gb_chart_axis {
    const char *quantity;
    const char *unit; /* May be NULL. */
    bool is_log;
    bool omits_zero; /* Otherwise a linear y axis takes in 0. */
} gb_chart_axis;

typedef enum gb_mark {
    GB_MARK_LINE,
    GB_MARK_DOTS,
    GB_MARK_DOTTED_LINE,
    GB_MARK_LEVEL,  /* A line right across, at the first y. It needs no x. */
    GB_MARK_RIBBON, /* From y_low to y. */

    /* Each of these stands on the earlier series of its mark, which must have the same x. */
    GB_MARK_AREA,
    GB_MARK_BARS, /* As wide as the least distance between two x. */
} gb_mark;

/* A point that is not finite, or that a logarithmic axis has no place for, leaves a gap. Except
 * for dots, x must rise. */
typedef struct gb_series {
    const char *name; /* NULL keeps it out of the legend. */
    gb_mark mark;
    gb_ink ink;
    const double *x;
    const double *y;
    const double *y_low;
    size_t count;
} gb_series;

/* An upright line. Its label is left out where it would run into later ones. */
typedef struct gb_chart_event {
    double x;
    const char *label;
} gb_chart_event;

typedef struct gb_chart {
    const char *title;
    const char *note; /* May be NULL. */
    gb_chart_axis x;
    gb_chart_axis y;
    const gb_series *series;
    size_t series_count;
    const gb_chart_event *events; /* In order of x. */
    size_t event_count;
    bool is_wide; /* It fills the page's width, and not a column. */
} gb_chart;

void gb_draw_chart(gb_page *page, const gb_chart *chart);

#endif
