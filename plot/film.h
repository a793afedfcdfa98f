/* A map of boxes that move, with a slider for time and a close-up that follows one of them. */
#ifndef GB_PLOT_FILM_H
#define GB_PLOT_FILM_H

#include <stdint.h>

#include "plot/chart.h"

/* Each actor may have one box in each layer. Later layers are drawn on top. */
typedef enum gb_film_layer {
    GB_OUTER_LAYER,
    GB_INNER_LAYER,
    GB_SPOT_LAYER, /* These show as dots, however small they are. */
    GB_FILM_LAYERS
} gb_film_layer;

/* From the map's corner. With a width of 0 it is absent. */
typedef struct gb_film_box {
    uint32_t x;
    uint32_t y;
    uint32_t width;
    uint32_t height;
} gb_film_box;

typedef struct gb_film {
    const char *title;
    const char *note; /* May be NULL. */
    gb_chart_axis x;  /* Linear, and both in one unit. */
    gb_chart_axis y;
    double corner[2]; /* What the axes call the map's corner. */
    uint32_t size[2];
    bool is_to_scale; /* A unit is as long on one axis as on the other. */
    const char *layer_names[GB_FILM_LAYERS];

    size_t actors; /* At least one, like frames. */
    size_t frames;
    size_t first_actor; /* That is followed, and the frame that is shown, as the page opens. */
    size_t first_frame;

    /* Text need last only until the next call. */
    const void *context;
    const char *(*actor_name)(const void *context, size_t actor);
    const char *(*frame_name)(const void *context, size_t frame);
    gb_film_box (*box)(const void *context, size_t frame, size_t actor, gb_film_layer layer);
} gb_film;

void gb_draw_film(gb_page *page, const gb_film *film);

#endif
