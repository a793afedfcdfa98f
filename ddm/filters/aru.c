/* RBF with the adaptive region update rule of Shi, Ling, Jin and Zhang, as written.
 *
 * Each period, an entity's data messages D and filter messages F are compared with the period
 * before. If their sum rose by more than a threshold, the band grows by a step where F rose more,
 * and shrinks by a step where D did. */
#include "ddm/filters/still_bands.h"

typedef struct traffic {
    double data;
    double filter;
} traffic;

typedef struct entity {
    bool measured; /* It has lived through the end of a period. */
    int32_t steps; /* Added to its first band. */
    uint32_t adverts;
    traffic last_period;
} entity;

typedef struct aru {
    gb_band_route route;
    GB_ARRAY(entity) entities; /* By subscription slot. */
    uint64_t period_ends_ns;
    traffic node_before; /* The node's totals when the period began. */
} aru;

static void start(void *self, gb_link *link)
{
    aru *filter = self;
    gb_still_bands_start(self, link);
    filter->period_ends_ns = link->now_ns + link->settings.aru_period_ns;
}

static double band_of(const gb_settings *settings, const gb_region *region, int32_t steps,
                      uint32_t dimension)
{
    double first = gb_still_bands_setting(settings, region, dimension);
    return first + steps * (settings->aru_step ? settings->aru_step : GB_MAX(first / 2, 1));
}

static bool has_band(const gb_settings *settings, const gb_region *region, int32_t steps)
{
    for (uint32_t d = 0; d < settings->space.dimensions; d++) {
        if (band_of(settings, region, steps, d) > 0) {
            return true;
        }
    }
    return false;
}

static void apply_rule(const gb_settings *settings, const gb_region *region, entity *subject,
                       traffic period)
{
    double data_rise = period.data - subject->last_period.data;
    double filter_rise = period.filter - subject->last_period.filter;
    if (subject->measured && data_rise + filter_rise > settings->aru_threshold) {
        if (filter_rise > data_rise) {
            subject->steps++;
        } else if (filter_rise < data_rise && has_band(settings, region, subject->steps)) {
            subject->steps--;
        }
    }
    *subject = (entity){.measured = true, .steps = subject->steps, .last_period = period};
}

/* What a node sends and hears as a whole is shared equally among its entities. */
static void end_period(aru *filter)
{
    const gb_link *link = filter->route.wiring.link;
    const gb_regions *regions = &link->regions[GB_SUBSCRIPTION];
    traffic node = {(double)(link->counters.data_sent + link->counters.data_received),
                    (double)link->counters.control_received};
    double count = (double)gb_regions_count(regions);
    for (size_t slot = 0; slot < filter->entities.count; slot++) {
        entity *subject = &filter->entities.items[slot];
        if (regions->slots.items[slot].handle) {
            traffic period = {(node.data - filter->node_before.data) / count,
                              (node.filter - filter->node_before.filter) / count +
                                  subject->adverts};
            apply_rule(&link->settings, &regions->slots.items[slot], subject, period);
        }
    }
    filter->node_before = node;
}

/* Periods end when something next happens, so that an idle node is not woken. */
static void catch_up(aru *filter)
{
    const gb_link *link = filter->route.wiring.link;
    if (link->now_ns < filter->period_ends_ns) {
        return;
    }
    uint64_t ended = (link->now_ns - filter->period_ends_ns) / link->settings.aru_period_ns + 1;
    filter->period_ends_ns += ended * link->settings.aru_period_ns;
    end_period(filter);
    if (ended > 1) {
        end_period(filter); /* One empty period stands for all. */
    }
}

static void subscription_placed(void *self, const gb_region *region)
{
    aru *filter = self;
    gb_link *link = filter->route.wiring.link;
    catch_up(filter);
    if (!gb_link_allocated(link, GB_EXTEND(&filter->entities, (size_t)region->slot + 1))) {
        return;
    }
    entity *subject = &filter->entities.items[region->slot];
    uint32_t margin[GB_MAX_DIMENSIONS];
    for (uint32_t d = 0; d < link->settings.space.dimensions; d++) {
        double band = band_of(&link->settings, region, subject->steps, d);
        margin[d] = (uint32_t)GB_CLAMP(band, 0, UINT32_MAX);
    }
    subject->adverts += gb_band_route_surround(&filter->route, region, margin);
}

static void subscription_deleted(void *self, const gb_region *region)
{
    aru *filter = self;
    gb_still_bands_subscription_deleted(self, region);
    if (region->slot < filter->entities.count) {
        filter->entities.items[region->slot] = (entity){0};
    }
}

static void send(void *self, const gb_region *region, gb_datagram *update)
{
    catch_up(self);
    gb_still_bands_send(self, region, update);
}

static void heard(void *self, const gb_heard *update)
{
    (void)update;
    catch_up(self);
}

static void receive(void *self, gb_message *message)
{
    catch_up(self);
    gb_still_bands_receive(self, message);
}

static void destroy(void *self)
{
    aru *filter = self;
    gb_still_bands_destroy(self);
    GB_ARRAY_FREE(&filter->entities);
}

const gb_filter_type gb_aru_filter = {
    .info = {"aru", "like fixed, but the paper's rule steps each band up and down",
             GB_SETTING_BAND},
    .state_bytes = sizeof(aru),
    .start = start,
    .send = send,
    .subscription_placed = subscription_placed,
    .subscription_deleted = subscription_deleted,
    .update_region_deleted = gb_still_bands_update_region_deleted,
    .heard = heard,
    .receive = receive,
    .routing = gb_still_bands_routing,
    .peer_news = gb_still_bands_peer_news,
    .coverage = gb_still_bands_coverage,
    .deadline_ns = gb_still_bands_deadline_ns,
    .step = gb_still_bands_step,
    .destroy = destroy,
};
