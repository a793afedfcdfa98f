/* What the filters with the paper's bands share. Their state begins with a gb_band_route, so these
 * serve as their calls. */
#ifndef GB_DDM_FILTERS_STILL_BANDS_H
#define GB_DDM_FILTERS_STILL_BANDS_H

#include "ddm/bands/route.h"
#include "ddm/filters/filter.h"

/* The band that the settings give a subscription in one dimension. */
uint32_t gb_still_bands_setting(const gb_settings *settings, const gb_region *subscription,
                                uint32_t dimension);

void gb_still_bands_start(void *self, gb_link *link);
void gb_still_bands_send(void *self, const gb_region *region, gb_datagram *update);
void gb_still_bands_subscription_deleted(void *self, const gb_region *region);
void gb_still_bands_update_region_deleted(void *self, const gb_region *region);
void gb_still_bands_receive(void *self, gb_message *message);
gb_routing gb_still_bands_routing(void *self);
void gb_still_bands_peer_news(void *self, const gb_peer *peer, gb_peer_news news);
gb_coverage gb_still_bands_coverage(const void *self, const gb_region *subscription,
                                    uint64_t now_ns);
uint64_t gb_still_bands_deadline_ns(const void *self);
void gb_still_bands_step(void *self);
void gb_still_bands_destroy(void *self);

#endif
