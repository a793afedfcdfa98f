#include "ddm/ruca/plan.h"

#include <math.h>

enum {
    FIRST_GRID_CELLS = 256,
    FIRST_BAND_CELLS = 64, /* Fewer, since they bound who hears adverts, and not updates. */
    FIRST_CUT_DIMENSIONS = 2,
    FIRST_QUOTA = 24,
};

gb_group gb_lobby(const gb_settings *settings)
{
    return settings->groups > 1 ? 1 : GB_ALL_NODES;
}

gb_group_range gb_layout_groups(const gb_settings *settings)
{
    return settings->groups > 2 ? (gb_group_range){2, settings->groups - 2}
                                : (gb_group_range){GB_ALL_NODES, 1};
}

gb_layout gb_layout_for(const gb_settings *settings, gb_scheme scheme, const gb_scale *scale,
                        const gb_box *busy, uint32_t topics)
{
    const gb_space *space = &settings->space;
    uint32_t groups = gb_layout_groups(settings).count;
    if (scheme == GB_SCHEME_BANDS) {
        /* Leave room for the busy box to grow, and at least half the groups for channels. */
        double wanted = 2 * gb_scale_count(scale, space, busy) * topics;
        groups = (uint32_t)fmax(fmin(wanted, floor(groups / 4.0)), 1);
    }
    return (gb_layout){
        .scheme = scheme, .cell_groups = groups, .grid = gb_grid_tile(scale, space, busy, groups)};
}

gb_scheme gb_first_scheme(const gb_settings *settings)
{
    return settings->has_layer ? GB_SCHEME_BANDS : GB_SCHEME_GRID;
}

/* With nothing measured yet: a modest number of cells over the first dimensions. */
gb_plan gb_first_plan(const gb_settings *settings)
{
    const gb_space *space = &settings->space;
    const gb_scheme scheme = gb_first_scheme(settings);
    uint32_t cells = GB_MIN(gb_layout_groups(settings).count,
                            scheme == GB_SCHEME_GRID ? FIRST_GRID_CELLS : FIRST_BAND_CELLS);
    uint32_t side = space->dimensions == 1 ? cells : (uint32_t)sqrt(cells);
    gb_scale scale = gb_scale_of_one_cell(space);
    for (uint32_t d = 0; d < space->dimensions && d < FIRST_CUT_DIMENSIONS; d++) {
        scale.width[d] = (space->size[d] - 1) / side + 1;
    }
    gb_box everywhere = gb_box_of_space(space);
    gb_layout layout = gb_layout_for(settings, scheme, &scale, &everywhere, 1);
    return (gb_plan){
        .layout = layout, .previous = layout, .base = scale, .fitted = scale, .quota = FIRST_QUOTA};
}

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

int gb_plan_compare(const gb_plan *a, const gb_plan *b)
{
    int order = compare(a->layout.epoch, b->layout.epoch);
    order = order ? order : compare(a->layout.tag, b->layout.tag);
    order = order ? order : compare(a->round, b->round);
    return order ? order : compare(a->steward.value, b->steward.value);
}

static void write_scale(gb_writer *writer, const gb_space *space, const gb_scale *scale)
{
    for (uint32_t d = 0; d < space->dimensions; d++) {
        gb_write_u32(writer, scale->width[d]);
    }
}

static gb_scale read_scale(gb_reader *reader, const gb_space *space)
{
    gb_scale scale = {{0}};
    for (uint32_t d = 0; d < space->dimensions; d++) {
        gb_scale_set(&scale, space, d, gb_read_u32(reader));
    }
    return scale;
}

static void write_layout(gb_writer *writer, const gb_space *space, const gb_layout *layout)
{
    gb_write_u32(writer, layout->epoch);
    gb_write_u32(writer, layout->tag);
    gb_write_u8(writer, (uint8_t)layout->scheme);
    gb_write_u32(writer, layout->cell_groups);
    write_scale(writer, space, &layout->grid.scale);
    for (uint32_t d = 0; d < space->dimensions; d++) {
        gb_write_u32(writer, layout->grid.stride[d]);
    }
}

static gb_layout read_layout(gb_reader *reader, const gb_settings *settings)
{
    gb_layout layout = {0};
    layout.epoch = gb_read_u32(reader);
    layout.tag = gb_read_u32(reader);
    uint8_t scheme = gb_read_u8(reader);
    layout.scheme = scheme == GB_SCHEME_BANDS ? GB_SCHEME_BANDS : GB_SCHEME_GRID;
    layout.cell_groups = gb_read_u32(reader);
    layout.grid.scale = read_scale(reader, &settings->space);
    for (uint32_t d = 0; d < settings->space.dimensions; d++) {
        layout.grid.stride[d] = gb_read_u32(reader);
    }
    reader->failed |= scheme >= GB_SCHEMES || layout.cell_groups == 0 ||
                      layout.cell_groups > gb_layout_groups(settings).count;
    return layout;
}

void gb_write_plan(gb_writer *writer, const gb_link *link, const gb_plan *plan)
{
    const gb_space *space = &link->settings.space;
    write_layout(writer, space, &plan->layout);
    write_layout(writer, space, &plan->previous);
    gb_write_u64(writer, plan->change_ends_ns - GB_MIN(plan->change_ends_ns, link->now_ns));
    gb_write_u32(writer, plan->round);
    gb_write_u64(writer, plan->steward.value);
    write_scale(writer, space, &plan->base);
    write_scale(writer, space, &plan->fitted);
    gb_write_u32(writer, plan->quota);
    gb_write_u32(writer, plan->nodes);
    gb_write_f32(writer, plan->lost);
    gb_write_f32(writer, plan->arrived);
}

void gb_read_plan(gb_reader *reader, const gb_link *link, gb_plan *plan)
{
    plan->layout = read_layout(reader, &link->settings);
    plan->previous = read_layout(reader, &link->settings);
    uint64_t change_left_ns = gb_read_u64(reader);
    change_left_ns = GB_MIN(change_left_ns, GB_CHANGE_SETTLES * link->settings.settle_ns);
    plan->change_ends_ns = change_left_ns ? link->now_ns + change_left_ns : 0;
    plan->round = gb_read_u32(reader);
    plan->steward.value = gb_read_u64(reader);
    plan->base = read_scale(reader, &link->settings.space);
    plan->fitted = read_scale(reader, &link->settings.space);
    plan->quota = gb_read_u32(reader);
    plan->nodes = gb_read_u32(reader);
    plan->lost = gb_read_f32(reader);
    plan->arrived = gb_read_f32(reader);
    reader->failed |= plan->quota == 0 || plan->lost < 0 || plan->arrived < 0;
}
