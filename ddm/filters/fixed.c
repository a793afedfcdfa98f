/* The paper's RBF, with a set guard band. */
#include "ddm/filters/still_bands.h"

static void subscription_placed(void *self, const gb_region *region)
{
    gb_band_route *route = self;
    const gb_settings *settings = &route->wiring.link->settings;
    uint32_t margin[GB_MAX_DIMENSIONS];
    for (uint32_t d = 0; d < settings->space.dimensions; d++) {
        margin[d] = gb_still_bands_setting(settings, region, d);
    }
    gb_band_route_surround(route, region, margin);
}

const gb_filter_type gb_fixed_filter = {
    .info = {"fixed", "subscriptions are advertised to all, with a set guard band",
             GB_SETTING_BAND},
    .state_bytes = sizeof(gb_band_route),
    .start = gb_still_bands_start,
    .send = gb_still_bands_send,
    .subscription_placed = subscription_placed,
    .subscription_deleted = gb_still_bands_subscription_deleted,
    .update_region_deleted = gb_still_bands_update_region_deleted,
    .receive = gb_still_bands_receive,
    .routing = gb_still_bands_routing,
    .peer_news = gb_still_bands_peer_news,
    .coverage = gb_still_bands_coverage,
    .deadline_ns = gb_still_bands_deadline_ns,
    .step = gb_still_bands_step,
    .destroy = gb_still_bands_destroy,
};
