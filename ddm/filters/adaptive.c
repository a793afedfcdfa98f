/* The filter that RUCA runs. It keeps a guard for each subscription and a survey of the node, and
 * routes by whatever layout the run's plan has: bands, or a grid.
 *
 * Guards run under a grid too, unheard, so that the survey can say what bands would cost. */
#include "ddm/filters/filter.h"
#include "ddm/ruca/backlog.h"
#include "ddm/ruca/council.h"
#include "ddm/ruca/guard.h"

typedef struct adaptive {
    gb_link *link;
    gb_council council;
    gb_surveyor surveyor;
    gb_routes routes;

    gb_guard_context context;
    GB_ARRAY(gb_guard *) guards; /* By subscription slot. */
    gb_timers renewals;          /* Likewise. */

    gb_backlog backlog;
    bool is_newcomer; /* It has neither heard a plan nor made one. */
} adaptive;

static void schedule_renewal(adaptive *filter, uint32_t slot)
{
    uint64_t due_ns = gb_guard_deadline_ns(filter->guards.items[slot], &filter->context);
    gb_link_allocated(filter->link, gb_timers_set(&filter->renewals, slot, due_ns));
}

static void renew(adaptive *filter, uint32_t slot)
{
    gb_guard *guard = filter->guards.items[slot];
    gb_edge band[GB_MAX_EDGES];
    gb_guard_renew(guard, &filter->context, band);
    gb_routes_advertise(&filter->routes, &filter->link->regions[GB_SUBSCRIPTION].slots.items[slot],
                        band, gb_guard_lifetime_s(guard));
    gb_surveyor_advertised(&filter->surveyor);
    schedule_renewal(filter, slot);
}

static void follow_plan(adaptive *filter)
{
    const gb_plan *plan = &filter->council.plan;
    filter->link->loss.run_lost = plan->lost;
    filter->link->loss.run_arrived = plan->arrived;
    filter->context.nodes = plan->nodes;
    filter->context.scope =
        plan->layout.scheme == GB_SCHEME_BANDS ? plan->layout.grid.scale : plan->base;
    if (gb_routes_follow(&filter->routes, plan)) {
        GB_EACH_REGION (subscription, &filter->link->regions[GB_SUBSCRIPTION]) {
            renew(filter, subscription->slot);
        }
    }
    bool knows_plan = filter->council.has_heard_plan || plan->steward.value;
    if (filter->is_newcomer && knows_plan && !filter->link->out_of_memory) {
        if (plan->layout.epoch > 0) {
            gb_backlog_resend(&filter->backlog, &filter->routes);
        }
        gb_backlog_free(&filter->backlog);
        filter->is_newcomer = false;
    }
}

static void start(void *self, gb_link *link)
{
    adaptive *filter = self;
    filter->link = link;
    filter->is_newcomer = true;
    filter->context.link = link;
    for (uint32_t d = 0; d < GB_MAX_DIMENSIONS; d++) {
        filter->context.update_width[d] = 1;
    }
    filter->routes.link = link;
    filter->surveyor.link = link;
    filter->surveyor.update_width = filter->context.update_width;
    gb_council_start(&filter->council, link, &filter->surveyor);
    follow_plan(filter);
}

static void send(void *self, const gb_region *region, gb_datagram *update)
{
    adaptive *filter = self;
    /* A reliable update is kept anyway, until its listeners are known. */
    if (filter->is_newcomer && !gb_datagram_is_reliable(update) &&
        !gb_backlog_keep(&filter->backlog, region, update)) {
        gb_link_multicast(filter->link, GB_ALL_NODES, update);
    } else {
        gb_routes_send(&filter->routes, region, update);
    }
    gb_surveyor_sent(&filter->surveyor, region);
    gb_council_check_quota(&filter->council);
}

static void subscription_placed(void *self, const gb_region *region)
{
    adaptive *filter = self;
    if (!gb_link_allocated(filter->link, GB_EXTEND(&filter->guards, (size_t)region->slot + 1))) {
        return;
    }
    gb_guard **guard = &filter->guards.items[region->slot];
    bool band_holds = *guard && gb_guard_move(*guard, &filter->context, &region->box);
    if (!*guard) {
        *guard = gb_guard_create(&filter->context, &region->box);
        if (!gb_link_allocated(filter->link, *guard)) {
            return;
        }
    }
    if (gb_routes_place(&filter->routes, region) && band_holds) {
        schedule_renewal(filter, region->slot);
    } else {
        renew(filter, region->slot);
    }
    gb_surveyor_placed(&filter->surveyor, region);
    gb_council_check_quota(&filter->council);
}

static void subscription_deleted(void *self, const gb_region *region)
{
    adaptive *filter = self;
    gb_routes_withdraw(&filter->routes, region);
    gb_surveyor_deleted(&filter->surveyor, GB_SUBSCRIPTION, region);
    if (region->slot < filter->guards.count) {
        gb_timers_set(&filter->renewals, region->slot, GB_NEVER);
        free(filter->guards.items[region->slot]);
        filter->guards.items[region->slot] = NULL;
    }
}

static void update_region_deleted(void *self, const gb_region *region)
{
    adaptive *filter = self;
    gb_routes_remove_sender(&filter->routes, region);
    gb_surveyor_deleted(&filter->surveyor, GB_UPDATE_REGION, region);
}

static void hear_wanted(adaptive *filter, const gb_heard *update)
{
    for (uint32_t d = 0; d < filter->link->settings.space.dimensions; d++) {
        filter->context.update_width[d] = gb_range_width(update->box->range[d]);
    }
    /* Where subscriptions overlap, one's band mostly falls on another, and wastes nothing. */
    double share = 1 / (double)update->matched->count;
    uint32_t first = update->matched->items[0];
    gb_surveyor_heard(&filter->surveyor, update->box, first,
                      share * gb_guard_excess(filter->guards.items[first]));
    GB_EACH (uint32_t, slot, update->matched) {
        if (!gb_guard_hear(filter->guards.items[*slot], &filter->context, share * share,
                           update->interval_s)) {
            renew(filter, *slot);
        }
    }
}

static void hear_unwanted(adaptive *filter, const gb_heard *update)
{
    const gb_index_values *near = gb_routes_find_bands(&filter->routes, update);
    GB_EACH (uint32_t, slot, near) {
        if (!gb_guard_hear_unwanted(filter->guards.items[*slot], &filter->context, update->box)) {
            renew(filter, *slot);
        }
    }
}

static void heard(void *self, const gb_heard *update)
{
    adaptive *filter = self;
    if (update->matched->count > 0) {
        hear_wanted(filter, update);
    } else {
        hear_unwanted(filter, update);
    }
    gb_council_check_quota(&filter->council);
}

static void receive(void *self, gb_message *message)
{
    adaptive *filter = self;
    if (!gb_is_band_message(message->type)) {
        gb_council_receive(&filter->council, message);
        follow_plan(filter);
    } else if (!gb_routes_receive(&filter->routes, message)) {
        gb_council_compare_with(&filter->council, &message->sender);
    }
}

static gb_routing routing(void *self)
{
    adaptive *filter = self;
    gb_routing now = gb_routes_routing(&filter->routes);
    now.unsure = filter->link->now_ns < filter->council.sure_ns;
    return now;
}

static gb_coverage coverage(const void *self, const gb_region *subscription, uint64_t now_ns)
{
    const adaptive *filter = self;
    return gb_routes_coverage(&filter->routes, subscription, now_ns);
}

static void peer_news(void *self, const gb_peer *peer, gb_peer_news news)
{
    adaptive *filter = self;
    gb_routes_peer_news(&filter->routes, peer, news);
    if (news == GB_PEER_OTHER_LAYOUT || news == GB_PEER_MET) {
        gb_council_compare_with(&filter->council, peer);
    }
}

static uint64_t deadline_ns(const void *self)
{
    const adaptive *filter = self;
    uint64_t routes_ns = gb_routes_deadline_ns(&filter->routes);
    uint64_t council_ns = gb_council_deadline_ns(&filter->council);
    return GB_MIN(GB_MIN(routes_ns, council_ns), gb_timers_next_ns(&filter->renewals));
}

static void step(void *self)
{
    adaptive *filter = self;
    uint32_t slot;
    while (gb_timers_take_due(&filter->renewals, filter->link->now_ns, &slot)) {
        renew(filter, slot);
    }
    gb_routes_step(&filter->routes);
    gb_council_step(&filter->council);
    follow_plan(filter);
}

static void leave(void *self)
{
    adaptive *filter = self;
    gb_council_leave(&filter->council);
}

static void destroy(void *self)
{
    adaptive *filter = self;
    GB_EACH (gb_guard *, guard, &filter->guards) {
        free(*guard);
    }
    GB_ARRAY_FREE(&filter->guards);
    gb_timers_free(&filter->renewals);
    gb_backlog_free(&filter->backlog);
    gb_routes_free(&filter->routes);
    gb_surveyor_free(&filter->surveyor);
}

const gb_filter_type gb_adaptive_filter = {
    .info = {"adaptive", "dead-reckoned bands or a grid, as measurements favour; needs no setting",
             GB_SETTING_NONE},
    .state_bytes = sizeof(adaptive),
    .start = start,
    .send = send,
    .subscription_placed = subscription_placed,
    .subscription_deleted = subscription_deleted,
    .update_region_deleted = update_region_deleted,
    .heard = heard,
    .receive = receive,
    .routing = routing,
    .peer_news = peer_news,
    .coverage = coverage,
    .deadline_ns = deadline_ns,
    .step = step,
    .leave = leave,
    .destroy = destroy,
};
