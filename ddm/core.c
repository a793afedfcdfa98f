/* A core's life, and the application's calls on its regions. */
#include "ddm/core_state.h"

#include <inttypes.h>

#include "base/error.h"
#include "ddm/relays.h"

static const char *const kind_names[] = {
    [GB_UPDATE_REGION] = "update region",
    [GB_SUBSCRIPTION] = "subscription",
};

gb_status gb_core_create(const gb_node_options *options, uint64_t seed, const gb_port *port,
                         gb_core **out, gb_error *err)
{
    *out = NULL;
    gb_settings settings;
    gb_node_options whole;
    gb_status status = gb_options_copy(options, &whole, err);
    if (status != GB_OK || (status = gb_settings_resolve(&whole, &settings, err)) != GB_OK) {
        return status;
    }
    gb_core *core = calloc(1, sizeof *core);
    if (!core) {
        return gb_fail_no_memory(err);
    }
    gb_link *link = &core->link;
    *link = (gb_link){.settings = settings,
                      .rng = {gb_mix(seed)},
                      .counters = GB_COUNTERS_INIT,
                      .first_sent_ns = GB_NEVER,
                      .port = *port};
    link->port.datagram_bytes =
        GB_CLAMP(port->datagram_bytes, GB_MIN_DATAGRAM_BYTES, GB_MAX_DATAGRAM_BYTES);
    link->id.value = gb_rng_next(&link->rng) | 1;
    gb_topics_init(&link->topics, settings.transport);
    /* A random start makes one node refuse another's handles. */
    core->region_serial = gb_rng_next(&link->rng);
    core->subscribed.dimensions = settings.space.dimensions;
    core->arrivals.link = link;
    gb_recorder_init(&core->recorder, link, &whole);
    core->incoming = (gb_incoming){
        .link = link, .router = &core->router, .paths = &core->paths, .arrivals = &core->arrivals};

    link->groups = calloc(settings.groups, sizeof *link->groups);
    core->update_buffer = malloc(link->port.datagram_bytes);
    bool has_router = gb_router_init(&core->router, link);
    gb_tracker_init(&core->tracker, &core->router);
    gb_outgoing_init(&core->outgoing, &core->router, &core->paths, &core->incoming,
                     core->update_buffer);
    if (!link->groups || !has_router || !core->update_buffer) {
        gb_core_destroy(core);
        return gb_fail_no_memory(err);
    }
    *out = core;
    return GB_OK;
}

gb_status gb_core_add_peer(gb_core *core, const gb_address *address, gb_error *err)
{
    return gb_relays_list(&core->link, address) ? GB_OK : gb_fail_no_memory(err);
}

void gb_core_start(gb_core *core, uint64_t now_ns)
{
    core->link.now_ns = now_ns;
    core->running = true;
    gb_recorder_start(&core->recorder);
    gb_paths_start(&core->paths, &core->link);
    gb_router_start(&core->router);
}

static void tell_probe_of_end(const gb_link *link, gb_region_kind kind, const gb_region *region)
{
    const gb_probe *probe = link->port.probe;
    if (probe) {
        probe->deleted(probe->context, (gb_probed_region){link->id, kind, region->slot});
    }
}

void gb_core_destroy(gb_core *core)
{
    if (!core) {
        return;
    }
    gb_recorder_free(&core->recorder);
    for (gb_region_kind kind = GB_UPDATE_REGION; kind <= GB_SUBSCRIPTION; kind++) {
        GB_EACH_REGION (region, &core->link.regions[kind]) {
            tell_probe_of_end(&core->link, kind, region);
        }
    }
    gb_outgoing_free(&core->outgoing);
    gb_incoming_free(&core->incoming);
    gb_arrivals_free(&core->arrivals);
    gb_tracker_free(&core->tracker);
    gb_past_free(&core->past);
    gb_paths_free(&core->paths);
    gb_router_free(&core->router);
    gb_link_free(&core->link);
    gb_topic_index_free(&core->subscribed);
    GB_ARRAY_FREE(&core->matched);
    free(core->update_buffer);
    free(core);
}

uint64_t gb_core_peer_timeout_ns(const gb_core *core)
{
    return core->link.settings.peer_timeout_ns;
}

gb_node_id gb_core_id(const gb_core *core)
{
    return core->link.id;
}

uint32_t gb_core_group_budget(const gb_core *core)
{
    return core->link.settings.group_budget;
}

const gb_counters *gb_core_counters(const gb_core *core)
{
    return &core->link.counters;
}

gb_status gb_core_health(const gb_core *core, gb_error *err)
{
    if (core->link.out_of_memory) {
        return gb_fail(err, GB_ERR_NO_MEMORY,
                       "the node ran out of memory and may have lost messages; close it, free "
                       "some memory and open another");
    }
    return GB_OK;
}

gb_status gb_core_begin_call(gb_core *core, uint64_t now_ns, gb_error *err)
{
    if (!core->running) {
        return gb_fail(err, GB_ERR_INVALID_STATE, "the node has left its run; open another");
    }
    core->link.now_ns = now_ns;
    return gb_core_health(core, err);
}

gb_status gb_core_begin_call_on(gb_core *core, uint64_t now_ns, gb_region_kind kind,
                                uint64_t handle, gb_region **region, gb_error *err)
{
    gb_status status = gb_core_begin_call(core, now_ns, err);
    if (status != GB_OK) {
        return status;
    }
    *region = gb_regions_find(&core->link.regions[kind], handle);
    if (!*region || (*region)->deleted) {
        return gb_fail(err, GB_ERR_INVALID_HANDLE,
                       "this node has no such %s; use a handle that it created and has not deleted",
                       kind_names[kind]);
    }
    return GB_OK;
}

static void remember_past(gb_core *core, gb_region_kind kind, const gb_region *region)
{
    if (kind == GB_SUBSCRIPTION &&
        (core->link.settings.has_layer ||
         gb_topics_carries_reliable(&core->link.topics, region->topic))) {
        gb_past_record(&core->past, &core->link, region);
    }
}

static void record(gb_core *core, gb_entry_kind what, gb_region_kind kind, const gb_region *region)
{
    if (core->recorder.is_active) {
        gb_record_region(&core->recorder, what, kind, region);
    }
}

static gb_status place(gb_core *core, gb_entry_kind what, gb_region_kind kind, gb_region *region,
                       const gb_box *box, gb_error *err)
{
    remember_past(core, kind, region);
    memcpy(region->box.range, box->range, core->link.settings.space.dimensions * sizeof(gb_range));
    record(core, what, kind, region);
    if (kind == GB_SUBSCRIPTION) {
        gb_router_subscription_placed(&core->router, region);
    }
    return gb_core_health(core, err);
}

gb_status gb_core_create_region(gb_core *core, uint64_t now_ns, gb_region_kind kind, gb_topic topic,
                                const gb_box *box, uint64_t *handle, gb_error *err)
{
    *handle = 0;
    gb_status status = gb_core_begin_call(core, now_ns, err);
    if (status != GB_OK || (status = gb_check_box(&core->link.settings.space, box, err)) != GB_OK) {
        return status;
    }
    gb_regions *regions = &core->link.regions[kind];
    if (gb_regions_count(regions) == GB_MAX_REGIONS) {
        return gb_fail(err, GB_ERR_LIMIT, "a node holds at most %d %ss; delete some first",
                       GB_MAX_REGIONS, kind_names[kind]);
    }
    gb_region *region = gb_regions_add(regions, core->region_serial++);
    if (!region) {
        return gb_fail_no_memory(err);
    }
    if (kind == GB_SUBSCRIPTION &&
        !gb_topic_index_insert(&core->subscribed, topic, box, region->slot, &region->entry)) {
        gb_regions_remove(regions, region);
        return gb_fail_no_memory(err);
    }
    region->topic = topic;
    region->sent_ns = now_ns;
    *handle = region->handle;
    const gb_probe *probe = core->link.port.probe;
    if (probe) {
        probe->created(probe->context, core, (gb_probed_region){core->link.id, kind, region->slot});
    }
    return place(core, GB_ENTRY_CREATE, kind, region, box, err);
}

gb_status gb_core_move_region(gb_core *core, uint64_t now_ns, gb_region_kind kind, uint64_t handle,
                              const gb_box *box, gb_error *err)
{
    gb_region *region = NULL;
    gb_status status = gb_core_begin_call_on(core, now_ns, kind, handle, &region, err);
    if (status != GB_OK || (status = gb_check_box(&core->link.settings.space, box, err)) != GB_OK) {
        return status;
    }
    if (kind == GB_SUBSCRIPTION &&
        !gb_topic_index_move(&core->subscribed, region->topic, region->entry, box)) {
        return gb_fail_no_memory(err);
    }
    return place(core, GB_ENTRY_MOVE, kind, region, box, err);
}

static void delete_region(gb_core *core, gb_region_kind kind, gb_region *region)
{
    remember_past(core, kind, region);
    if (kind == GB_SUBSCRIPTION) {
        gb_topic_index_remove(&core->subscribed, region->topic, region->entry);
    }
    gb_router_region_deleted(&core->router, kind, region);
    tell_probe_of_end(&core->link, kind, region);
    gb_regions_remove(&core->link.regions[kind], region);
}

gb_status gb_core_delete_region(gb_core *core, uint64_t now_ns, gb_region_kind kind,
                                uint64_t handle, gb_error *err)
{
    gb_region *region = NULL;
    gb_status status = gb_core_begin_call_on(core, now_ns, kind, handle, &region, err);
    if (status != GB_OK) {
        return status;
    }
    record(core, GB_ENTRY_DELETE, kind, region);
    if (kind == GB_UPDATE_REGION) {
        gb_tracker_remove(&core->tracker, region);
    }
    if (region->waiting > 0) {
        region->deleted = true;
    } else {
        delete_region(core, kind, region);
    }
    return GB_OK;
}

static void delete_all(gb_core *core, gb_region_kind kind)
{
    GB_EACH_REGION (region, &core->link.regions[kind]) {
        delete_region(core, kind, region);
    }
}

gb_status gb_core_leave(gb_core *core, uint64_t now_ns, gb_error *err)
{
    gb_status status = gb_core_begin_call(core, now_ns, err);
    if (core->running) {
        gb_core_cork(core, false);
        core->link.leaving = true;
        delete_all(core, GB_SUBSCRIPTION);
        gb_outgoing_leave(&core->outgoing);
        gb_arrivals_free(&core->arrivals);
        gb_tracker_free(&core->tracker);
        delete_all(core, GB_UPDATE_REGION);
        gb_router_leave(&core->router);
        gb_link_leave_all(&core->link);
        gb_recorder_leave(&core->recorder);
        core->running = false;
    }
    return status;
}

static uint64_t protocol_deadline_ns(const gb_core *core)
{
    if (!core->running || core->link.out_of_memory) {
        return GB_NEVER;
    }
    const uint64_t deadlines_ns[] = {
        gb_router_deadline_ns(&core->router),     gb_outgoing_deadline_ns(&core->outgoing),
        gb_incoming_deadline_ns(&core->incoming), gb_arrivals_deadline_ns(&core->arrivals),
        gb_paths_deadline_ns(&core->paths),       gb_tracker_deadline_ns(&core->tracker),
    };
    uint64_t earliest_ns = GB_NEVER;
    for (size_t i = 0; i < GB_COUNT_OF(deadlines_ns); i++) {
        earliest_ns = GB_MIN(earliest_ns, deadlines_ns[i]);
    }
    return earliest_ns;
}

uint64_t gb_core_deadline_ns(const gb_core *core)
{
    const uint64_t protocol_ns = protocol_deadline_ns(core);
    const uint64_t recorder_ns = gb_recorder_deadline_ns(&core->recorder);
    return GB_MIN(protocol_ns, recorder_ns);
}

void gb_core_step(gb_core *core, uint64_t now_ns)
{
    core->link.now_ns = now_ns;
    while (protocol_deadline_ns(core) <= now_ns) {
        gb_router_step(&core->router);
        gb_outgoing_step(&core->outgoing);
        gb_incoming_step(&core->incoming);
        gb_arrivals_step(&core->arrivals);
        gb_paths_step(&core->paths);
        gb_tracker_step(&core->tracker);
    }
    gb_recorder_step(&core->recorder);
}
