#include "ddm/filters/still_bands.h"

enum {
    WIDTH_PER_DEFAULT_BAND = 20
};

uint32_t gb_still_bands_setting(const gb_settings *settings, const gb_region *subscription,
                                uint32_t dimension)
{
    if (settings->band == 0) {
        return gb_range_width(subscription->box.range[dimension]) / WIDTH_PER_DEFAULT_BAND;
    }
    return settings->band == GB_NO_BAND ? 0 : settings->band;
}

void gb_still_bands_start(void *self, gb_link *link)
{
    gb_band_route_init_unscoped(self, link);
}

void gb_still_bands_send(void *self, const gb_region *region, gb_datagram *update)
{
    gb_band_route_send(self, region, update);
}

void gb_still_bands_subscription_deleted(void *self, const gb_region *region)
{
    gb_band_route_withdraw(self, region);
}

void gb_still_bands_update_region_deleted(void *self, const gb_region *region)
{
    gb_band_route_remove_sender(self, region);
}

void gb_still_bands_receive(void *self, gb_message *message)
{
    gb_band_route_receive(self, message);
}

gb_routing gb_still_bands_routing(void *self)
{
    return (gb_routing){.bands = self, .all_by_bands = true};
}

void gb_still_bands_peer_news(void *self, const gb_peer *peer, gb_peer_news news)
{
    gb_band_route_peer_news(self, peer, news);
}

gb_coverage gb_still_bands_coverage(const void *self, const gb_region *subscription,
                                    uint64_t now_ns)
{
    return gb_band_route_coverage(self, subscription, now_ns);
}

uint64_t gb_still_bands_deadline_ns(const void *self)
{
    return gb_band_route_deadline_ns(self);
}

void gb_still_bands_step(void *self)
{
    gb_band_route_step(self);
}

void gb_still_bands_destroy(void *self)
{
    gb_band_route_free(self);
}
