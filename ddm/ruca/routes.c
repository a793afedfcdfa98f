#include "ddm/ruca/routes.h"

struct gb_route {
    uint32_t tag;
    bool by_bands;
    union {
        gb_cell_route grid;
        gb_band_route bands;
    };
};

/* A loop over the one or two routes that run. */
#define EACH_ROUTE(route, routes)                                                                  \
    for (gb_route *route = (routes)->present; route; /* NOLINT(bugprone-macro-parentheses) */      \
         (route) = (route) == (routes)->present ? (routes)->previous : NULL)

static gb_route *begin(gb_link *link, const gb_layout *layout)
{
    gb_route *route = calloc(1, sizeof *route);
    if (!gb_link_allocated(link, route)) {
        return NULL;
    }
    route->tag = layout->tag;
    route->by_bands = layout->scheme == GB_SCHEME_BANDS;
    gb_band_route_setup setup = {
        .tag = layout->tag,
        .grid = layout->grid,
        .groups = gb_layout_groups(&link->settings),
        .cell_groups = layout->cell_groups,
        .all_nodes_listen = true,
    };
    if (route->by_bands) {
        gb_band_route_init(&route->bands, link, &setup);
        return route;
    }
    gb_cells_init(&route->grid.cells, link, &setup.grid,
                  (gb_group_range){setup.groups.first, setup.cell_groups}, true);
    GB_EACH_REGION (subscription, &link->regions[GB_SUBSCRIPTION]) {
        gb_cell_route_place(&route->grid, subscription);
    }
    return route;
}

static void free_route(gb_route *route)
{
    if (route && route->by_bands) {
        gb_band_route_free(&route->bands);
    } else if (route) {
        gb_cell_route_free(&route->grid);
    }
    free(route);
}

static void end(gb_route *route)
{
    if (route && route->by_bands) {
        gb_band_route_retire(&route->bands);
    } else if (route) {
        gb_cell_route_stop_all(&route->grid);
    }
    free_route(route);
}

void gb_routes_free(gb_routes *routes)
{
    free_route(routes->present);
    free_route(routes->previous);
}

/* Takes the route of a layout out of those that run, or begins it. */
static gb_route *take(gb_routes *running, const gb_layout *layout, bool *needs_bands)
{
    gb_route **places[] = {&running->present, &running->previous};
    for (size_t i = 0; i < GB_COUNT_OF(places); i++) {
        gb_route *route = *places[i];
        if (route && route->tag == layout->tag) {
            *places[i] = NULL;
            return route;
        }
    }
    *needs_bands |= layout->scheme == GB_SCHEME_BANDS;
    return begin(running->link, layout);
}

bool gb_routes_follow(gb_routes *routes, const gb_plan *plan)
{
    if (routes->present && routes->present->tag == plan->layout.tag) {
        return false;
    }
    gb_routes old = *routes;
    bool needs_bands = false;
    if (old.present) {
        routes->earlier_tag = gb_routes_routing(routes).listening_tag;
        routes->known_ns = gb_link_after(routes->link, GB_CHANGE_SETTLES / 2);
    }
    bool changing = plan->change_ends_ns > routes->link->now_ns;
    routes->present = take(&old, &plan->layout, &needs_bands);
    if (changing && needs_bands && routes->present) {
        uint64_t early_ns = GB_CHANGE_SETTLES * 3 / 4 * routes->link->settings.settle_ns;
        routes->present->bands.wiring.unwatched_until_ns =
            plan->change_ends_ns - GB_MIN(early_ns, plan->change_ends_ns);
    }
    routes->previous =
        changing && routes->present ? take(&old, &plan->previous, &needs_bands) : NULL;
    routes->change_ends_ns = plan->change_ends_ns;
    end(old.present);
    end(old.previous);
    return needs_bands;
}

bool gb_routes_place(gb_routes *routes, const gb_region *subscription)
{
    bool within_limits = true;
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            within_limits &= gb_band_route_within_limits(&route->bands, subscription);
        } else {
            gb_cell_route_place(&route->grid, subscription);
        }
    }
    return within_limits;
}

void gb_routes_advertise(gb_routes *routes, const gb_region *subscription, const gb_edge *band,
                         double horizon_s)
{
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            gb_band_route_advertise(&route->bands, subscription, band, horizon_s);
        }
    }
}

void gb_routes_withdraw(gb_routes *routes, const gb_region *subscription)
{
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            gb_band_route_withdraw(&route->bands, subscription);
        } else {
            gb_cell_route_stop(&route->grid, subscription);
        }
    }
}

const gb_index_values *gb_routes_find_bands(gb_routes *routes, const gb_heard *update)
{
    static const gb_index_values none = {0};
    gb_route *route = routes->present;
    return route->by_bands
               ? gb_advertiser_find(&route->bands.advertiser, update->topic, update->box)
               : &none;
}

static uint64_t half_way_ns(const gb_routes *routes)
{
    uint64_t half_ns = GB_CHANGE_SETTLES / 2 * routes->link->settings.settle_ns;
    return routes->change_ends_ns - GB_MIN(half_ns, routes->change_ends_ns);
}

static gb_route *sending_route(const gb_routes *routes)
{
    return routes->previous && routes->link->now_ns < half_way_ns(routes) ? routes->previous
                                                                          : routes->present;
}

void gb_routes_send(gb_routes *routes, const gb_region *region, gb_datagram *update)
{
    gb_route *route = sending_route(routes);
    if (route->by_bands) {
        gb_band_route_send(&route->bands, region, update);
    } else {
        gb_cell_route_send(&route->grid, region, update);
    }
}

void gb_routes_send_widely(gb_routes *routes, gb_topic topic, const gb_box *box,
                           gb_datagram *update)
{
    gb_route *route = sending_route(routes);
    gb_cell_route *grid = route->by_bands ? &route->bands.wiring.to_subscribers : &route->grid;
    gb_cells_multicast(&grid->cells, topic, box, NULL, update);
}

void gb_routes_remove_sender(gb_routes *routes, const gb_region *region)
{
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            gb_band_route_remove_sender(&route->bands, region);
        }
    }
}

bool gb_routes_receive(gb_routes *routes, gb_message *message)
{
    EACH_ROUTE (route, routes) {
        if (route->by_bands && gb_band_route_receive(&route->bands, message)) {
            return true;
        }
    }
    return false;
}

gb_coverage gb_routes_coverage(const gb_routes *routes, const gb_region *subscription,
                               uint64_t now_ns)
{
    const gb_route *route = routes->present;
    if (!route) {
        return (gb_coverage){.by = GB_COVERED_OTHERWISE};
    }
    return route->by_bands ? gb_band_route_coverage(&route->bands, subscription, now_ns)
                           : gb_cell_route_coverage(&route->grid, subscription);
}

gb_routing gb_routes_routing(gb_routes *routes)
{
    if (!routes->present) {
        return (gb_routing){0};
    }
    gb_route *sending = sending_route(routes);
    gb_routing routing = {
        .bands = sending->by_bands ? &sending->bands : NULL,
        .all_by_bands =
            routes->present->by_bands && (!routes->previous || routes->previous->by_bands),
        .sending_tag = sending->tag,
        .listening_tag =
            routes->link->now_ns < routes->known_ns ? routes->earlier_tag : routes->present->tag,
    };
    if (sending != routes->present) {
        gb_band_route *next = routes->present->by_bands ? &routes->present->bands : NULL;
        bool is_early = next && routes->link->now_ns < next->wiring.unwatched_until_ns;
        routing.next_bands = is_early ? NULL : next;
        routing.changes_ns = is_early ? next->wiring.unwatched_until_ns : half_way_ns(routes);
    }
    return routing;
}

void gb_routes_peer_news(gb_routes *routes, const gb_peer *peer, gb_peer_news news)
{
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            gb_band_route_peer_news(&route->bands, peer, news);
        }
    }
}

uint64_t gb_routes_deadline_ns(const gb_routes *routes)
{
    uint64_t deadline_ns = routes->previous ? routes->change_ends_ns : GB_NEVER;
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            deadline_ns = GB_MIN(deadline_ns, gb_band_route_deadline_ns(&route->bands));
        }
    }
    return deadline_ns;
}

void gb_routes_step(gb_routes *routes)
{
    if (routes->previous && routes->change_ends_ns <= routes->link->now_ns) {
        end(routes->previous);
        routes->previous = NULL;
    }
    EACH_ROUTE (route, routes) {
        if (route->by_bands) {
            gb_band_route_step(&route->bands);
        }
    }
}
