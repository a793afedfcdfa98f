/* Grid-based filtering: subscriptions join the groups of their cells, and updates go to the groups
 * of theirs. No node tells another anything. */
#ifndef GB_DDM_ROUTING_CELL_ROUTE_H
#define GB_DDM_ROUTING_CELL_ROUTE_H

#include "ddm/routing/cells.h"

/* A band on the roll is made with this margin, and kept until it has twice as much. */
static inline uint32_t gb_roll_margin(gb_range subscription)
{
    return gb_range_width(subscription) / 16;
}

typedef struct gb_cell_route {
    gb_cells cells;
    GB_ARRAY(gb_box) joined; /* By subscription slot: whole cells, or none. */
} gb_cell_route;

/* Makes a subscription listen to the cells that a box touches. */
void gb_cell_route_listen(gb_cell_route *route, const gb_region *subscription, const gb_box *box);

/* The same for a grid that carries updates. With a layer, it covers any band on the roll. */
void gb_cell_route_place(gb_cell_route *route, const gb_region *subscription);

gb_coverage gb_cell_route_coverage(const gb_cell_route *route, const gb_region *subscription);

void gb_cell_route_stop(gb_cell_route *route, const gb_region *subscription);
void gb_cell_route_stop_all(gb_cell_route *route);

void gb_cell_route_send(gb_cell_route *route, const gb_region *region, gb_datagram *update);
void gb_cell_route_free(gb_cell_route *route);

#endif
