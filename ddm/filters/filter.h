/* What a filter is. A filter decides who hears an update: it may route loosely, since the core's
 * exact test decides who sees it, but every node with an overlapping subscription must hear it. */
#ifndef GB_DDM_FILTERS_FILTER_H
#define GB_DDM_FILTERS_FILTER_H

#include "ddm/filter_list.h"
#include "ddm/link.h"

typedef struct gb_band_route gb_band_route;

/* What reliable delivery asks of a filter that routes by bands, or changes how it routes. */
typedef struct gb_routing {
    gb_band_route *bands;   /* By which the next update goes, or NULL. */
    bool all_by_bands;      /* So do all that others send to this node. */
    bool unsure;            /* The run may turn out to route in another way. */
    uint32_t sending_tag;   /* The layout by which the next update goes. */
    uint32_t listening_tag; /* The latest on which senders have had time to learn of this node. */

    /* During a change of layout. */
    gb_band_route *next_bands; /* By which updates will soon go, once it can be watched. */
    uint64_t changes_ns;       /* When either route next changes with time alone, or 0. */
} gb_routing;

/* self is state_bytes of zeros, which the core allocates. Only start and send are required. */
struct gb_filter_type {
    gb_filter_info info;
    size_t state_bytes;

    void (*start)(void *self, gb_link *link);
    void (*send)(void *self, const gb_region *region, gb_datagram *update);

    void (*subscription_placed)(void *self, const gb_region *region); /* Created or moved. */
    void (*subscription_deleted)(void *self, const gb_region *region);
    void (*update_region_deleted)(void *self, const gb_region *region);
    void (*heard)(void *self, const gb_heard *update);

    /* Ignores types that it does not know. A message whose body it fails is counted as junk. */
    void (*receive)(void *self, gb_message *message);

    gb_routing (*routing)(void *self);
    void (*peer_news)(void *self, const gb_peer *peer, gb_peer_news news);

    /* For reports, which draw it. */
    gb_coverage (*coverage)(const void *self, const gb_region *subscription, uint64_t now_ns);

    uint64_t (*deadline_ns)(const void *self);
    void (*step)(void *self);

    /* Last words. The regions are deleted by then, and the core leaves all groups afterwards. */
    void (*leave)(void *self);

    /* Frees memory, and sends nothing. */
    void (*destroy)(void *self);
};

/* NULL past the last. */
const gb_filter_type *gb_filter_type_at(size_t position);

#endif
