/* The plotting area of a picture, with its axes. */
#ifndef GB_PLOT_FRAME_H
#define GB_PLOT_FRAME_H

#include "plot/chart.h"
#include "plot/ruler.h"

/* In the picture's units, which are about pixels. y runs downwards. */
typedef struct gb_plot_frame {
    double left;
    double top;
    double width;
    double height;
    gb_ruler x;
    gb_ruler y;
} gb_plot_frame;

#define GB_FRAME_LEFT 62
#define GB_FRAME_RIGHT 18
#define GB_FRAME_BOTTOM 44

static inline double gb_frame_x(const gb_plot_frame *frame, double value)
{
    return frame->left + frame->width * gb_ruler_share(&frame->x, value);
}

static inline double gb_frame_y(const gb_plot_frame *frame, double value)
{
    return frame->top + frame->height * (1 - gb_ruler_share(&frame->y, value));
}

/* Opens an svg element, and draws the grid, the ticks and the names of the axes. */
void gb_frame_begin(FILE *file, const gb_plot_frame *frame, const char *title,
                    const gb_chart_axis *x, const gb_chart_axis *y);

#endif
