#include "studio.h"

#include <stdio.h>

#include "netsim/network.h"

enum {
    DIMENSIONS = 3
};

studio open_studio(const char *filter, uint64_t seed)
{
    studio self = {.rng = {seed}, .options = GB_NODE_OPTIONS_INIT};
    self.options.space = (gb_space){DIMENSIONS, {SIDE, SIDE, SIDE}};
    self.options.run = "drill";
    self.options.filter = filter;
    self.options.groups = GROUPS;
    const gb_netsim_options network = {.seed = seed, .latency_ns = LATENCY_NS};
    assert_ok(gb_netsim_create(&network, &self.net, NULL));
    return self;
}

void close_studio(studio *self)
{
    for (size_t i = 0; i < self->player_count; i++) {
        GB_ARRAY_FREE(&self->players[i].calls);
        GB_ARRAY_FREE(&self->players[i].regions);
    }
    gb_netsim_destroy(self->net);
}

player *add_player(studio *self, const gb_host_setup *setup)
{
    require(self->player_count < MOST_PLAYERS);
    player *who = &self->players[self->player_count++];
    assert_ok(gb_netsim_add_with(self->net, &self->options, setup ? setup : &(gb_host_setup){0},
                                 &who->host, NULL));
    who->id = gb_core_id(core_of(self, who));
    return who;
}

gb_core *core_of(const studio *self, const player *who)
{
    return gb_netsim_core(self->net, who->host);
}

static uint32_t below(studio *self, size_t bound)
{
    return (uint32_t)gb_rng_below(&self->rng, bound);
}

static gb_box random_box(studio *self)
{
    gb_box box = {0};
    for (size_t d = 0; d < DIMENSIONS; d++) {
        box.range[d].lower = below(self, SIDE / 2);
        box.range[d].upper = box.range[d].lower + 1 + below(self, SIDE / 2);
    }
    return box;
}

static gb_entry *log_call(const studio *self, player *who, gb_entry_kind kind,
                          const gb_entry *region)
{
    require(GB_PUSH(&who->calls, *region));
    gb_entry *call = &who->calls.items[who->calls.count - 1];
    call->kind = kind;
    call->time_ns = gb_netsim_now_ns(self->net);
    return call;
}

void create_region(studio *self, player *who, gb_region_kind kind)
{
    gb_entry region = {.region_kind = kind, .topic = 5 + below(self, 2), .box = random_box(self)};
    assert_ok(gb_core_create_region(core_of(self, who), gb_netsim_now_ns(self->net), kind,
                                    region.topic, &region.box, &region.region, NULL));
    require(GB_PUSH(&who->regions, region));
    log_call(self, who, GB_ENTRY_CREATE, &region);
}

void move_region(studio *self, player *who, size_t position)
{
    gb_entry *region = &who->regions.items[position];
    region->box = random_box(self);
    const gb_entry *call = log_call(self, who, GB_ENTRY_MOVE, region);
    assert_ok(gb_core_move_region(core_of(self, who), call->time_ns, call->region_kind,
                                  call->region, &call->box, NULL));
}

void delete_region(studio *self, player *who, size_t position)
{
    const gb_entry *call = log_call(self, who, GB_ENTRY_DELETE, &who->regions.items[position]);
    assert_ok(gb_core_delete_region(core_of(self, who), call->time_ns, call->region_kind,
                                    call->region, NULL));
    GB_SWAP_REMOVE(&who->regions, position);
}

static const uint8_t *payload_of(const gb_entry *send)
{
    static uint8_t pattern[MOST_BYTES + UINT8_MAX];
    for (size_t i = pattern[1] ? sizeof pattern : 0; i < sizeof pattern; i++) {
        pattern[i] = (uint8_t)(gb_mix(i) | (i == 1));
    }
    return pattern + send->key % UINT8_MAX;
}

void send_through(studio *self, player *who, size_t position, uint32_t size)
{
    gb_entry *call = log_call(self, who, GB_ENTRY_SEND, &who->regions.items[position]);
    gb_send_options options = GB_SEND_OPTIONS_INIT;
    options.key = call->key = gb_rng_next(&self->rng);
    options.transport = call->transport =
        size < 100 && below(self, 4) == 0 ? GB_RELIABLE : GB_BEST_EFFORT;
    call->size = size;
    assert_ok(gb_core_send(core_of(self, who), call->time_ns, call->region, payload_of(call), size,
                           &options, NULL));
}

void pass(studio *self, uint64_t duration_ns)
{
    gb_error err;
    if (gb_netsim_run_until(self->net, gb_netsim_now_ns(self->net) + duration_ns, &err) != GB_OK) {
        fail_msg("%s", err.message);
    }
}

static void make_random_call(studio *self, player *who)
{
    const size_t position = below(self, MOST_REGIONS);
    const uint32_t choice = below(self, 16);
    if (position >= who->regions.count) {
        create_region(self, who, choice % 2 ? GB_SUBSCRIPTION : GB_UPDATE_REGION);
    } else if (choice == 0) {
        delete_region(self, who, position);
    } else if (choice < 4 || who->regions.items[position].region_kind == GB_SUBSCRIPTION) {
        move_region(self, who, position);
    } else {
        send_through(self, who, position, below(self, choice == 4 ? 20000 : 100));
    }
}

void play(studio *self, uint64_t duration_ns)
{
    const uint64_t tick_ns = 10 * GB_MILLISECOND;
    for (uint64_t done_ns = 0; done_ns < duration_ns; done_ns += tick_ns) {
        for (size_t i = 0; i < self->player_count; i++) {
            make_random_call(self, &self->players[i]);
        }
        pass(self, tick_ns);
    }
}

static void file_and_see(void *self, uint64_t now_ns, const gb_address *from, const uint8_t *bytes,
                         size_t size)
{
    capture *into = self;
    uint8_t *copy = malloc(size);
    require(copy);
    require(GB_PUSH(&into->file, (filed){now_ns, *from, memcpy(copy, bytes, size), size}));
    gb_asker_see(into->asker, now_ns, from, bytes, size);
}

static uint64_t deadline_ns(const void *self)
{
    return gb_asker_deadline_ns(((const capture *)self)->asker);
}

static void step(void *self, uint64_t now_ns)
{
    gb_asker_step(((capture *)self)->asker, now_ns);
    require(deadline_ns(self) > now_ns);
}

static uint32_t group_budget(const void *self)
{
    (void)self;
    return GROUPS;
}

static void destroy_capture(void *self)
{
    capture *old = self;
    GB_EACH (filed, datagram, &old->file) {
        free(datagram->bytes);
    }
    GB_ARRAY_FREE(&old->file);
    gb_asker_destroy(old->asker);
    free(old);
}

capture *start_capture(studio *self, uint32_t groups, bool payloads)
{
    static const gb_program_type type = {.group_budget = group_budget, .destroy = destroy_capture};
    capture *program = calloc(1, sizeof *program);
    gb_host *host = gb_host_create(self->net, false);
    require(program && host);
    const gb_port port = gb_host_port(host);
    const gb_asker_options options = {
        .seed = gb_host_seed(host), .groups = groups, .payloads = payloads};
    assert_ok(gb_asker_create(&options, &port, &program->asker, NULL));
    gb_host_install(
        host, &(gb_program){&type, program, {program, file_and_see, deadline_ns, step, NULL}});
    program->host = gb_host_number(host);
    for (gb_group group = 0; group < groups; group++) {
        port.join(port.driver, group);
    }
    return program;
}

void list_host(capture *in, uint32_t host)
{
    const gb_address address = gb_host_address(host);
    assert_ok(gb_asker_add_peer(in->asker, &address, NULL));
}

void stop_capture(studio *self, capture *of)
{
    gb_host_touch(gb_netsim_host(self->net, of->host));
    gb_asker_stop(of->asker, gb_netsim_now_ns(self->net));
    for (int waits = 0; !gb_asker_is_done(of->asker); waits++) {
        require(waits < 500);
        pass(self, 10 * GB_MILLISECOND);
    }
    assert_ok(gb_asker_health(of->asker, NULL));
}

const gb_asked_node *asked(const capture *by, const player *who)
{
    const gb_asked_node *found = NULL;
    for (size_t i = 0; i < gb_asker_node_count(by->asker); i++) {
        const gb_asked_node *node = gb_asker_node_at(by->asker, i);
        found = node->peer.id.value == who->id.value ? node : found;
    }
    require(found);
    return found;
}

static gb_entry *find_region(const entries *regions, uint64_t handle)
{
    GB_EACH (gb_entry, region, regions) {
        if (region->region == handle) {
            return region;
        }
    }
    return NULL;
}

static void follow_region(entries *regions, const gb_entry *entry)
{
    gb_entry *region = find_region(regions, entry->region);
    if (entry->kind == GB_ENTRY_CREATE) {
        require(!region && GB_PUSH(regions, *entry));
        return;
    }
    require(region && region->topic == entry->topic && region->region_kind == entry->region_kind);
    if (entry->kind == GB_ENTRY_MOVE) {
        region->box = entry->box;
    }
    assert_memory_equal(&region->box, &entry->box, sizeof entry->box);
    if (entry->kind == GB_ENTRY_DELETE) {
        GB_SWAP_REMOVE(regions, region - regions->items);
    }
}

static void take_entry(take *into, const gb_entry *entry, bool is_trusted)
{
    const bool is_call = entry->kind >= GB_ENTRY_CREATE && entry->kind <= GB_ENTRY_SEND;
    if (is_call) {
        require(GB_PUSH(entry->in_snapshot ? &into->snapshot : &into->calls, *entry));
    }
    if (is_call && entry->region != 0) {
        follow_region(&into->regions, entry);
    }
    if (entry->kind == GB_ENTRY_SEND && entry->has_payload && entry->size > 0) {
        into->payloads++;
        require(!is_trusted || memcmp(entry->payload, payload_of(entry), entry->size) == 0);
    }
    if (entry->kind == GB_ENTRY_NOTE) {
        const size_t used = strlen(into->notes);
        snprintf(into->notes + used, sizeof into->notes - used, "%.*s%.*s ", (int)entry->note_size,
                 (const char *)entry->note, entry->payload ? (int)entry->size : 0,
                 entry->payload ? (const char *)entry->payload : "");
    }
    into->has_left |= entry->has_left;
}

take read_take(const capture *from, gb_node_id node, bool is_trusted)
{
    take result = {0};
    gb_journal *journal;
    assert_ok(gb_journal_create(&journal, NULL));
    uint64_t latest_ns = 0;
    bool has_begun = false;
    for (size_t i = 0; i <= from->file.count; i++) {
        if (i < from->file.count) {
            const filed *next = &from->file.items[i];
            assert_ok(
                gb_journal_put(journal, next->time_ns, &next->from, next->bytes, next->size, NULL));
        } else {
            gb_journal_finish(journal);
        }
        const gb_journal_node *of;
        for (const gb_entry *entry; gb_journal_next(journal, &of, &entry);) {
            require(entry->time_ns >= latest_ns);
            latest_ns = entry->time_ns;
            if (of->peer.id.value == node.value) {
                require(has_begun != (entry->kind == GB_ENTRY_BEGIN));
                has_begun = true;
                take_entry(&result, entry, is_trusted);
            }
        }
    }
    for (size_t i = 0; i < gb_journal_node_count(journal); i++) {
        if (gb_journal_node_at(journal, i)->peer.id.value == node.value) {
            result.node = *gb_journal_node_at(journal, i);
        }
    }
    assert_ok(gb_journal_health(journal, NULL));
    gb_journal_destroy(journal);
    return result;
}

void free_take(take *self)
{
    GB_ARRAY_FREE(&self->calls);
    GB_ARRAY_FREE(&self->snapshot);
    GB_ARRAY_FREE(&self->regions);
}

static void assert_same_region(const gb_entry *recorded, const gb_entry *real)
{
    require(recorded);
    assert_int_equal(recorded->region, real->region);
    assert_int_equal(recorded->region_kind, real->region_kind);
    assert_int_equal(recorded->topic, real->topic);
    assert_memory_equal(&recorded->box, &real->box, sizeof real->box);
}

void assert_calls_match(const take *recorded, const player *who, size_t count, uint64_t lag_ns)
{
    require(count > 0 && count <= recorded->calls.count && count <= who->calls.count);
    for (size_t back = 1; back <= count; back++) {
        const gb_entry *entry = &recorded->calls.items[recorded->calls.count - back];
        const gb_entry *call = &who->calls.items[who->calls.count - back];
        assert_int_equal(entry->kind, call->kind);
        assert_same_region(entry, call);
        assert_int_equal(entry->key, call->key);
        assert_int_equal(entry->size, call->size);
        assert_int_equal(entry->transport, call->transport);
        assert_in_range(entry->time_ns, call->time_ns + LATENCY_NS, call->time_ns + lag_ns);
    }
}

void assert_same_regions(const entries *recorded, const entries *real)
{
    assert_int_equal(recorded->count, real->count);
    GB_EACH (const gb_entry, region, real) {
        assert_same_region(find_region(recorded, region->region), region);
    }
}
