/* The plan's layout at work. During a change two routes run: subscriptions listen on both
 * throughout, and senders move over half-way, so the change loses nothing. */
#ifndef GB_DDM_RUCA_ROUTES_H
#define GB_DDM_RUCA_ROUTES_H

#include "ddm/bands/route.h"
#include "ddm/filters/filter.h"
#include "ddm/ruca/plan.h"

typedef struct gb_route gb_route;

typedef struct gb_routes {
    gb_link *link;
    gb_route *present;
    gb_route *previous; /* NULL except during a change. */
    uint64_t change_ends_ns;
    uint32_t earlier_tag; /* Of the layout that this node followed before. */
    uint64_t known_ns;    /* When senders have had time to learn of this node on the present one. */
} gb_routes;

void gb_routes_free(gb_routes *routes);

/* Returns true if a route has begun that needs a band for every subscription. */
bool gb_routes_follow(gb_routes *routes, const gb_plan *plan);

/* Returns false if the subscription has passed the limits of its band, and needs another. */
bool gb_routes_place(gb_routes *routes, const gb_region *subscription);
void gb_routes_advertise(gb_routes *routes, const gb_region *subscription, const gb_edge *band,
                         double horizon_s);
void gb_routes_withdraw(gb_routes *routes, const gb_region *subscription);

/* The subscriptions whose advertised bands can reach an update: none under a grid. */
const gb_index_values *gb_routes_find_bands(gb_routes *routes, const gb_heard *update);

void gb_routes_send(gb_routes *routes, const gb_region *region, gb_datagram *update);
void gb_routes_remove_sender(gb_routes *routes, const gb_region *region);

/* Sends to all who listen to a box's cells, with no need of a region. */
void gb_routes_send_widely(gb_routes *routes, gb_topic topic, const gb_box *box,
                           gb_datagram *update);

/* Returns false, and leaves the message unread, if it is for neither route. */
bool gb_routes_receive(gb_routes *routes, gb_message *message);

/* On the latest layout. */
gb_coverage gb_routes_coverage(const gb_routes *routes, const gb_region *subscription,
                               uint64_t now_ns);

gb_routing gb_routes_routing(gb_routes *routes);
void gb_routes_peer_news(gb_routes *routes, const gb_peer *peer, gb_peer_news news);

uint64_t gb_routes_deadline_ns(const gb_routes *routes);
void gb_routes_step(gb_routes *routes);

#endif
