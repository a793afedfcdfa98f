/* The script gets only numbers. It takes all names from the page's text. */
#include "plot/film.h"

#include <inttypes.h>
#include <math.h>

#include "plot/frame.h"
#include "plot/markup.h"

#define SIDE 420.0
#define TOP 8.0

static const unsigned char script[] = {
#include "film.js.inc"
};

static const char *const layer_classes[GB_FILM_LAYERS] = {"outer", "inner", "spot"};

static gb_ruler ruler_along(const gb_film *film, size_t d)
{
    double span = 1.02 * (film->is_to_scale ? fmax(film->size[0], film->size[1]) : film->size[d]);
    double middle = film->corner[d] + film->size[d] / 2.0;
    return gb_linear_ruler(middle - span / 2, middle + span / 2, 7, false);
}

/* So that the map is there where scripts do not run. */
static void draw_first_frame(FILE *file, const gb_film *film, const gb_plot_frame *frame,
                             gb_film_layer layer)
{
    fprintf(file, "<path class=\"%s\" d=\"", layer_classes[layer]);
    for (size_t actor = 0; actor < film->actors; actor++) {
        const gb_film_box box = film->box(film->context, film->first_frame, actor, layer);
        if (box.width > 0) {
            double left = gb_frame_x(frame, film->corner[0] + box.x);
            fprintf(file, "M%.1f %.1fH%.1fV%.1fH%.1fz", left,
                    gb_frame_y(frame, film->corner[1] + box.y),
                    gb_frame_x(frame, film->corner[0] + box.x + box.width),
                    gb_frame_y(frame, film->corner[1] + box.y + box.height), left);
        }
    }
    fputs("\"/>\n", file);
}

static void draw_overview(FILE *file, const gb_film *film, const gb_plot_frame *frame)
{
    fputs("<div class=\"overview\">\n", file);
    gb_frame_begin(file, frame, film->title, &film->x, &film->y);
    for (gb_film_layer layer = 0; layer < GB_FILM_LAYERS; layer++) {
        draw_first_frame(file, film, frame, layer);
    }
    fprintf(file,
            "<svg x=\"%.0f\" y=\"%.0f\" width=\"%.0f\" height=\"%.0f\"><path class=\"window\"/>"
            "</svg>\n</svg>\n</div>\n",
            frame->left, frame->top, SIDE, SIDE);
}

static void draw_close_up(FILE *file)
{
    fprintf(file,
            "<div class=\"close-up\">\n<svg viewBox=\"0 0 %.0f %.0f\" role=\"img\" "
            "aria-label=\"Close-up\">\n",
            SIDE, SIDE);
    fputs("<path class=\"outer\"/><path class=\"inner\"/><path class=\"ring\"/>"
          "<path class=\"inner followed\"/><path class=\"spot\"/><path class=\"spot followed\"/>\n"
          "<text class=\"name\"></text><path class=\"scale\"/><text class=\"scale\"></text>\n"
          "</svg>\n<p class=\"sizes\"></p>\n</div>\n",
          file);
}

static void put_controls(FILE *file, const gb_film *film)
{
    fprintf(file,
            "<div class=\"controls\">\n<button type=\"button\">Play</button>\n"
            "<input type=\"range\" aria-label=\"Time\" autocomplete=\"off\" min=\"0\" max=\"%zu\" "
            "value=\"%zu\">\n",
            film->frames - 1, film->first_frame);
    gb_put_element(file, "output", NULL, film->frame_name(film->context, film->first_frame));
    fputs("<label>Follow <select>\n", file);
    for (size_t actor = 0; actor < film->actors; actor++) {
        fputs(actor == film->first_actor ? "<option selected>" : "<option>", file);
        gb_put_escaped(file, film->actor_name(film->context, actor));
        fputs("</option>\n", file);
    }
    fputs("</select></label>\n</div>\n<ol class=\"frames\" hidden>\n", file);
    for (size_t frame = 0; frame < film->frames; frame++) {
        gb_put_element(file, "li", NULL, film->frame_name(film->context, frame));
    }
    fputs("</ol>\n", file);
}

static void put_legend(FILE *file, const gb_film *film)
{
    static const char *const keys[GB_FILM_LAYERS] = {"<path class=\"ring\" d=\"M8 1h19v10H8z\"/>",
                                                     "<path class=\"inner\" d=\"M8 1h19v10H8z\"/>",
                                                     "<path class=\"spot\" d=\"M20 6z\"/>"};
    fputs("<ul class=\"legend\">\n", file);
    for (size_t layer = 0; layer < GB_FILM_LAYERS; layer++) {
        fprintf(file, "<li><svg viewBox=\"0 0 28 12\" aria-hidden=\"true\">%s</svg>", keys[layer]);
        gb_put_escaped(file, film->layer_names[layer]);
        fputs("</li>\n", file);
    }
    fputs("</ul>\n", file);
}

static void put_layer(FILE *file, const gb_film *film, size_t frame, gb_film_layer layer)
{
    const char *comma = "";
    for (size_t actor = 0; actor < film->actors; actor++) {
        const gb_film_box box = film->box(film->context, frame, actor, layer);
        if (box.width > 0) {
            fprintf(file, "%s%zu,%" PRIu32 ",%" PRIu32 ",%" PRIu32 ",%" PRIu32, comma, actor, box.x,
                    box.y, box.width, box.height);
            comma = ",";
        }
    }
}

static void put_data(FILE *file, const gb_film *film, const gb_plot_frame *frame)
{
    fputs("<script type=\"application/json\" data-unit=\"", file);
    gb_put_escaped(file, film->x.unit);
    fprintf(file,
            "\">\n{\"left\":%g,\"top\":%g,\"side\":%g,\"view\":[%.3f,%.3f,%.3f,%.3f],\"frames\":[",
            frame->left, frame->top, SIDE, frame->x.least - film->corner[0],
            frame->y.least - film->corner[1], frame->x.most - frame->x.least,
            frame->y.most - frame->y.least);
    for (size_t f = 0; f < film->frames; f++) {
        fputs(f > 0 ? ",\n[" : "\n[", file);
        for (gb_film_layer layer = 0; layer < GB_FILM_LAYERS; layer++) {
            fputs(layer > 0 ? ",[" : "[", file);
            put_layer(file, film, f, layer);
            fputc(']', file);
        }
        fputc(']', file);
    }
    fputs("]}\n</script>\n<script>\n", file);
    fwrite(script, 1, sizeof script, file);
    fputs("</script>\n", file);
}

void gb_draw_film(gb_page *page, const gb_film *film)
{
    const gb_plot_frame frame = {.left = GB_FRAME_LEFT,
                                 .top = TOP,
                                 .width = SIDE,
                                 .height = SIDE,
                                 .x = ruler_along(film, 0),
                                 .y = ruler_along(film, 1)};
    gb_figure_begin(page, "film", film->title);
    put_controls(page->file, film);
    fputs("<div class=\"views\">\n", page->file);
    draw_overview(page->file, film, &frame);
    draw_close_up(page->file);
    fputs("</div>\n", page->file);
    put_legend(page->file, film);
    put_data(page->file, film, &frame);
    gb_figure_end(page, film->note);
}
