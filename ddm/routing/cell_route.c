#include "ddm/routing/cell_route.h"

void gb_cell_route_listen(gb_cell_route *route, const gb_region *subscription, const gb_box *box)
{
    gb_link *link = route->cells.link;
    if (!gb_link_allocated(link, GB_EXTEND(&route->joined, (size_t)subscription->slot + 1))) {
        return;
    }
    gb_box *joined = &route->joined.items[subscription->slot];
    gb_box cover = gb_scale_cover(&route->cells.grid.scale, &link->settings.space, box);
    if (!gb_box_equals(joined, &cover, link->settings.space.dimensions)) {
        gb_cells_rejoin(&route->cells, subscription->topic, joined, &cover);
        *joined = cover;
    }
}

void gb_cell_route_place(gb_cell_route *route, const gb_region *subscription)
{
    const gb_settings *settings = &route->cells.link->settings;
    uint32_t margin[GB_MAX_DIMENSIONS];
    for (uint32_t d = 0; d < settings->space.dimensions; d++) {
        margin[d] = settings->has_layer ? 2 * gb_roll_margin(subscription->box.range[d]) : 0;
    }
    const gb_box box = gb_box_grown(&subscription->box, margin, &settings->space);
    gb_cell_route_listen(route, subscription, &box);
}

gb_coverage gb_cell_route_coverage(const gb_cell_route *route, const gb_region *subscription)
{
    bool is_placed = subscription->slot < route->joined.count;
    return (gb_coverage){.by = GB_COVERED_BY_CELLS,
                         .box = is_placed ? route->joined.items[subscription->slot] : gb_no_box,
                         .cells = route->cells.grid.scale};
}

void gb_cell_route_stop(gb_cell_route *route, const gb_region *subscription)
{
    if (subscription->slot < route->joined.count) {
        gb_box *joined = &route->joined.items[subscription->slot];
        gb_cells_rejoin(&route->cells, subscription->topic, joined, &gb_no_box);
        *joined = gb_no_box;
    }
}

void gb_cell_route_stop_all(gb_cell_route *route)
{
    GB_EACH_REGION (subscription, &route->cells.link->regions[GB_SUBSCRIPTION]) {
        gb_cell_route_stop(route, subscription);
    }
}

void gb_cell_route_send(gb_cell_route *route, const gb_region *region, gb_datagram *update)
{
    gb_cells_multicast(&route->cells, region->topic, &region->box, NULL, update);
}

void gb_cell_route_free(gb_cell_route *route)
{
    gb_cells_free(&route->cells);
    GB_ARRAY_FREE(&route->joined);
}
