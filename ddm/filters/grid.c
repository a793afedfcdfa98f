/* The paper's GBF, with the same number of cells along each side. */
#include "ddm/filters/filter.h"
#include "ddm/routing/cell_route.h"

static void start(void *self, gb_link *link)
{
    const gb_settings *settings = &link->settings;
    gb_scale scale = {{0}};
    for (uint32_t d = 0; d < settings->space.dimensions; d++) {
        scale.width[d] = (settings->space.size[d] - 1) / settings->cells + 1;
    }
    gb_box everywhere = gb_box_of_space(&settings->space);
    gb_grid grid = gb_grid_tile(&scale, &settings->space, &everywhere, settings->groups);

    gb_cell_route *route = self;
    gb_cells_init(&route->cells, link, &grid, (gb_group_range){0, settings->groups}, false);
}

static void send(void *self, const gb_region *region, gb_datagram *update)
{
    gb_cell_route_send(self, region, update);
}

static void subscription_placed(void *self, const gb_region *region)
{
    gb_cell_route_place(self, region);
}

static void subscription_deleted(void *self, const gb_region *region)
{
    gb_cell_route_stop(self, region);
}

static gb_coverage coverage(const void *self, const gb_region *subscription, uint64_t now_ns)
{
    (void)now_ns;
    return gb_cell_route_coverage(self, subscription);
}

static void destroy(void *self)
{
    gb_cell_route_free(self);
}

const gb_filter_type gb_grid_filter = {
    .info = {"grid", "a multicast group for each cell of a set grid", GB_SETTING_CELLS},
    .state_bytes = sizeof(gb_cell_route),
    .start = start,
    .send = send,
    .subscription_placed = subscription_placed,
    .subscription_deleted = subscription_deleted,
    .coverage = coverage,
    .destroy = destroy,
};
