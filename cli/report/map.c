/* The readings' pictures as a film. */
#include "base/clock.h"
#include "cli/report/sections.h"
#include "plot/film.h"

/* Dimensions whose sizes differ by less than this factor probably share a unit. */
#define ALIKE 4

typedef struct scenery {
    const gb_script *script;
    const gb_readings *readings;
    gb_phrase *frame_name;
} scenery;

static const char *actor_name(const void *context, size_t actor)
{
    const scenery *scene = context;
    return scene->script->entities.items[scene->readings->cast.items[actor]];
}

static const char *frame_name(const void *context, size_t frame)
{
    static const char *const ways[] = {[GB_COVERED_OTHERWISE] = "",
                                       [GB_COVERED_BY_CELLS] = ", routed by cells",
                                       [GB_COVERED_BY_BAND] = ", routed by bands"};
    const scenery *scene = context;
    const gb_picture *picture = &scene->readings->pictures.items[frame];
    const uint64_t ms = picture->time_ns / GB_MILLISECOND;
    char *text = scene->frame_name->text;
    if (gb_script_span_ns(scene->script) < 600 * GB_SECOND) {
        snprintf(text, sizeof(gb_phrase), "At %.3f s%s", (double)ms / 1000, ways[picture->by]);
    } else {
        snprintf(text, sizeof(gb_phrase), "At %u:%02u:%02u%s", (unsigned)(ms / 3600000),
                 (unsigned)(ms / 60000 % 60), (unsigned)(ms / 1000 % 60), ways[picture->by]);
    }
    return text;
}

static gb_film_box box_of(const void *context, size_t frame, size_t actor, gb_film_layer layer)
{
    const gb_readings *readings = ((const scenery *)context)->readings;
    const gb_pose *pose = &readings->poses.items[frame * readings->cast.count + actor];
    const gb_range *ranges = layer == GB_OUTER_LAYER   ? pose->covers
                             : layer == GB_INNER_LAYER ? pose->senses
                                                       : pose->sends;
    return (gb_film_box){.x = ranges[0].lower,
                         .y = ranges[1].lower,
                         .width = gb_range_width(ranges[0]),
                         .height = gb_range_width(ranges[1])};
}

/* The costliest of those that are there, and if possible one with a subscription. */
static size_t choose_star(const scenery *scene, size_t frame)
{
    const gb_readings *readings = scene->readings;
    size_t star = 0;
    uint64_t most = 0;
    for (size_t actor = 0; actor < readings->cast.count; actor++) {
        const gb_spending *spent = &readings->entities.items[readings->cast.items[actor]];
        uint64_t merit = box_of(scene, frame, actor, GB_INNER_LAYER).width > 0
                             ? 2 + gb_spending_total(spent)
                             : box_of(scene, frame, actor, GB_SPOT_LAYER).width > 0;
        if (merit > most) {
            most = merit;
            star = actor;
        }
    }
    return star;
}

static const char *name_outer_layer(const gb_readings *readings)
{
    bool has_cells = false;
    bool has_bands = false;
    GB_EACH (const gb_picture, picture, &readings->pictures) {
        has_cells |= picture->by == GB_COVERED_BY_CELLS;
        has_bands |= picture->by == GB_COVERED_BY_BAND;
    }
    if (has_cells) {
        return has_bands ? "Guard band, or cells joined" : "Cells joined";
    }
    return has_bands ? "Guard band" : "Guard band: none under this filter";
}

void gb_report_map(gb_report *report)
{
    const gb_script *script = report->script;
    const gb_readings *readings = &report->study->readings;
    if (readings->cast.count == 0) {
        return;
    }
    gb_phrase name;
    const scenery scene = {script, readings, &name};
    const bool is_in_metres = script->is_in_metres;
    const uint32_t width = script->space.size[0];
    const uint32_t height = script->space.dimensions > 1 ? script->space.size[1] : 1;
    const size_t middle = readings->pictures.count / 2;
    const gb_film film = {
        .title = "Who senses what, and from how far they hear",
        .note = "The close-up follows one of them, which a click on the map chooses. Boxes are "
                "cut off at the edges of the space.",
        .x = {.quantity = is_in_metres ? "East" : "First dimension",
              .unit = gb_length_unit(report)},
        .y = {.quantity = is_in_metres ? "North" : "Second dimension",
              .unit = gb_length_unit(report)},
        .corner = {script->origin[0], script->origin[1]},
        .size = {width, height},
        .is_to_scale =
            is_in_metres || (width < ALIKE * (double)height && height < ALIKE * (double)width),
        .layer_names = {[GB_OUTER_LAYER] = name_outer_layer(readings),
                        [GB_INNER_LAYER] = is_in_metres ? "Sensor square" : "Subscription",
                        [GB_SPOT_LAYER] = is_in_metres ? "Entity" : "Update region"},
        .actors = readings->cast.count,
        .frames = readings->pictures.count,
        .first_actor = choose_star(&scene, middle),
        .first_frame = middle,
        .context = &scene,
        .actor_name = actor_name,
        .frame_name = frame_name,
        .box = box_of};
    gb_subject_section_begin(report, "map", "The map");
    if (readings->cast.count < script->entities.count) {
        gb_paragraph(&report->page, GB_PLAIN, "It shows an even sample: %s of %s.",
                     gb_count(readings->cast.count).text, gb_count(script->entities.count).text);
    }
    if (script->space.dimensions > GB_PICTURED_DIMENSIONS) {
        gb_paragraph(&report->page, GB_PLAIN, "It shows the first two of %u dimensions.",
                     script->space.dimensions);
    }
    gb_draw_film(&report->page, &film);
    gb_section_end(&report->page);
}
