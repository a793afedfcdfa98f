#include "plot/frame.h"

#include "plot/markup.h"

static void put_axis_name(FILE *file, const gb_chart_axis *axis)
{
    gb_put_escaped(file, axis->quantity);
    if (axis->unit) {
        fputs(" (", file);
        gb_put_escaped(file, axis->unit);
        fputs(axis->is_log ? ", log scale)" : ")", file);
    } else if (axis->is_log) {
        fputs(" (log scale)", file);
    }
    fputs("</text>\n", file);
}

void gb_frame_begin(FILE *file, const gb_plot_frame *frame, const char *title,
                    const gb_chart_axis *x, const gb_chart_axis *y)
{
    const double bottom = frame->top + frame->height;
    fprintf(file, "<svg class=\"plot\" viewBox=\"0 0 %.0f %.0f\" role=\"img\" aria-label=\"",
            frame->left + frame->width + GB_FRAME_RIGHT, bottom + GB_FRAME_BOTTOM);
    gb_put_escaped(file, title);
    fputs("\">\n", file);
    for (size_t i = 0; i < frame->y.tick_count; i++) {
        double at = gb_frame_y(frame, frame->y.ticks[i]);
        fprintf(file,
                "<path class=\"grid\" d=\"M%.1f %.1fh%.1f\"/>"
                "<text class=\"tick y\" x=\"%.1f\" y=\"%.1f\">%s</text>\n",
                frame->left, at, frame->width, frame->left - 7, at + 4,
                gb_tick_label(&frame->y, i).text);
    }
    for (size_t i = 0; i < frame->x.tick_count; i++) {
        double at = gb_frame_x(frame, frame->x.ticks[i]);
        fprintf(file,
                "<path class=\"rule\" d=\"M%.1f %.1fv5\"/>"
                "<text class=\"tick x\" x=\"%.1f\" y=\"%.1f\">%s</text>\n",
                at, bottom, at, bottom + 19, gb_tick_label(&frame->x, i).text);
    }
    fprintf(file, "<path class=\"rule\" d=\"M%.1f %.1fh%.1f\"/>\n", frame->left, bottom,
            frame->width);
    fprintf(file, "<text class=\"axis\" x=\"%.1f\" y=\"%.1f\">", frame->left + frame->width / 2,
            bottom + GB_FRAME_BOTTOM - 6);
    put_axis_name(file, x);
    fprintf(file, "<text class=\"axis\" transform=\"translate(12 %.1f) rotate(-90)\">",
            frame->top + frame->height / 2);
    put_axis_name(file, y);
}
