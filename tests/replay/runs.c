/* Replays of bare runs, against the calls that were made. */
#include "base/random.h"
#include "studio.h"

#define NODES 3
#define REGIONS 12
#define STEPS 1500
#define STEP_MS 10
#define MOST_BYTES 3000

static const gb_space space = {3, {1000, 1000, 50}};

static const struct {
    gb_topic topic;
    gb_box box;
} interests[] = {{7, {{{0, 600}, {0, 700}, {0, 50}}}}, {9, {{{300, 1000}, {200, 1000}, {10, 40}}}}};

/* What was sent in a step. Its payload begins with the step. */
typedef struct deed {
    gb_topic topic;
    gb_box box;
    gb_transport transport;
    uint64_t key;
    size_t size;
    unsigned heard;
} deed;

static deed deeds[STEPS];

static const uint8_t *payload_of(uint32_t step)
{
    static uint8_t bytes[MOST_BYTES];
    for (size_t i = 0; i < deeds[step].size; i++) {
        bytes[i] = (uint8_t)(step + 31 * i);
    }
    memcpy(bytes, &step, sizeof step);
    return bytes;
}

static gb_box any_box(gb_rng *rng)
{
    gb_box box = {0};
    for (uint32_t d = 0; d < space.dimensions; d++) {
        const uint32_t lower = (uint32_t)gb_rng_below(rng, space.size[d] - 5);
        box.range[d] = (gb_range){lower, lower + 1 + (uint32_t)gb_rng_below(rng, 5)};
    }
    return box;
}

static gb_node_options options_for(const char *filter)
{
    gb_node_options options = GB_NODE_OPTIONS_INIT;
    options.space = space;
    options.filter = filter;
    options.groups = 64;
    return options;
}

static void take_step(studio *set, gb_rng *rng, uint32_t step, uint64_t *handles, deed *latest,
                      gb_transport transport)
{
    const size_t which = step < REGIONS ? step : gb_rng_below(rng, REGIONS);
    gb_core *core = gb_netsim_core(set->net, (uint32_t)(which % NODES));
    const uint64_t now_ns = gb_netsim_now_ns(set->net);
    const uint64_t choice = gb_rng_below(rng, 10);
    deed *now = &latest[which];
    if (handles[which] && choice == 0) {
        assert_ok(gb_core_delete_region(core, now_ns, GB_UPDATE_REGION, handles[which], NULL));
        handles[which] = 0;
    }
    if (!handles[which]) {
        *now = (deed){.topic = 7 + (gb_topic)gb_rng_below(rng, 3), .box = any_box(rng)};
        assert_ok(gb_core_create_region(core, now_ns, GB_UPDATE_REGION, now->topic, &now->box,
                                        &handles[which], NULL));
    } else if (choice < 5) {
        now->box = any_box(rng);
        assert_ok(
            gb_core_move_region(core, now_ns, GB_UPDATE_REGION, handles[which], &now->box, NULL));
    }
    gb_send_options options = GB_SEND_OPTIONS_INIT;
    options.transport = now->transport = transport;
    options.key = now->key = transport == GB_BEST_EFFORT && step % 2 ? step : 0;
    now->size = step % 100 == 0 ? MOST_BYTES : sizeof step + gb_rng_below(rng, 60);
    deeds[step] = *now;
    assert_ok(
        gb_core_send(core, now_ns, handles[which], payload_of(step), now->size, &options, NULL));
}

/* Nobody subscribes, so no update is ever on the wire. */
static void record_a_run(const char *filter, gb_transport transport)
{
    studio set = open_studio();
    gb_node_options options = options_for(filter);
    options.run = "recorded";
    for (uint32_t host = 0; host < NODES;) {
        assert_ok(gb_netsim_add(set.net, &options, &(uint32_t){host++}, NULL));
    }
    start_recording(&set, "run.pcap");
    gb_rng rng = {11};
    uint64_t handles[REGIONS] = {0};
    deed latest[REGIONS];
    for (uint32_t step = 0; step < STEPS; step++) {
        go_to(&set, (uint64_t)step * STEP_MS);
        take_step(&set, &rng, step, handles, latest, transport);
    }
    close_studio(&set);
}

static bool is_wanted(const deed *sent)
{
    for (size_t i = 0; i < GB_COUNT_OF(interests); i++) {
        bool overlaps = interests[i].topic == sent->topic;
        for (uint32_t d = 0; d < space.dimensions; d++) {
            overlaps &= sent->box.range[d].lower < interests[i].box.range[d].upper &&
                        interests[i].box.range[d].lower < sent->box.range[d].upper;
        }
        if (overlaps) {
            return true;
        }
    }
    return false;
}

static uint32_t check_update(const gb_update *update)
{
    uint32_t step;
    require(update->size >= sizeof step);
    memcpy(&step, update->data, sizeof step);
    require(step < STEPS);
    deed *sent = &deeds[step];
    assert_int_equal(update->topic, sent->topic);
    assert_int_equal(update->transport, sent->transport);
    assert_int_equal(update->key, sent->key);
    assert_int_equal(update->size, sent->size);
    assert_memory_equal(update->data, payload_of(step), sent->size);
    assert_memory_equal(update->box, &sent->box, space.dimensions * sizeof(gb_range));
    sent->heard++;
    return step;
}

/* Listens to a replay of the steps from first to just before end. None may come early. */
static json_t *listen_to(const char *filter, const char *flags, double speedup, uint32_t first,
                         uint32_t end)
{
    const gb_node_options options = options_for(filter);
    gb_node *node;
    assert_ok(gb_node_open(&options, &node, NULL));
    for (size_t i = 0; i < GB_COUNT_OF(interests); i++) {
        assert_ok(gb_subscription_create(node, interests[i].topic, &interests[i].box,
                                         &(gb_subscription){0}, NULL));
    }
    char line[200];
    snprintf(line, sizeof line, "guardband replay run.pcap --json --speedup %g %s", speedup, flags);
    const uint64_t launched_ns = gb_clock_now_ns();
    const pid_t command = start(line);
    for (bool is_over = false;;) {
        const gb_update *update;
        const gb_status status = gb_poll(node, 20, &update, NULL);
        if (status == GB_OK) {
            const double due_s = (check_update(update) - first) * STEP_MS / 1000.0 / speedup;
            assert_true(gb_seconds(gb_clock_now_ns() - launched_ns) >= due_s);
            continue;
        }
        assert_int_equal(status, GB_TIMEOUT);
        if (is_over) {
            break;
        }
        is_over = has_ended(command);
    }
    gb_node_close(node);
    json_t *result = json_of(finish(command));
    unsigned wanted = 0;
    for (uint32_t step = 0; step < STEPS; step++) {
        assert_int_equal(deeds[step].heard, step >= first && step < end && is_wanted(&deeds[step]));
        wanted += deeds[step].heard;
    }
    assert_in_range(wanted, (end - first) / 10, (end - first) / 2);
    assert_int_equal(number_at(result, "updates"), end - first);
    return result;
}

void a_listener_gets_exactly_the_updates_in_its_regions(__attribute__((unused)) void **state)
{
    record_a_run("adaptive", GB_RELIABLE);
    json_t *result = listen_to("adaptive", "", 1000, 0, STEPS);
    assert_int_equal(number_at(result, "nodes"), NODES);
    assert_string_equal(json_string_value(json_object_get(result, "interface")), "lo");
    json_decref(result);
}

void a_run_replays_from_a_start_at_the_recorded_pace(__attribute__((unused)) void **state)
{
    record_a_run("grid", GB_BEST_EFFORT);
    json_t *result = listen_to("grid", "--wait 0 --start 4.995 --duration 6", 20, 500, 1100);
    assert_float_equal(json_real_value(json_object_get(result, "recorded_seconds")), 5.99, 1e-4);
    assert_true(json_real_value(json_object_get(result, "wall_seconds")) >= 5.99 / 20 - 1e-6);
    json_decref(result);
    assert_contains(expect(2, run("guardband replay run.pcap --start 20")).err,
                    "run.pcap: its last update is at 14.990 s; give an earlier --start");
}

void one_of_several_runs_is_chosen(__attribute__((unused)) void **state)
{
    studio set = open_studio();
    start_recording(&set, "two.pcap");
    static const char *const names[] = {"north", "south"};
    for (size_t i = 0; i < GB_COUNT_OF(names); i++) {
        gb_node_options options = options_for("grid");
        options.run = names[i];
        uint32_t host;
        uint64_t handle;
        go_to(&set, 100 * i);
        assert_ok(gb_netsim_add(set.net, &options, &host, NULL));
        gb_core *core = gb_netsim_core(set.net, host);
        const uint64_t now_ns = gb_netsim_now_ns(set.net);
        assert_ok(gb_core_create_region(core, now_ns, GB_UPDATE_REGION, 1, &interests[0].box,
                                        &handle, NULL));
        for (size_t sent = 0; sent <= i; sent++) {
            assert_ok(gb_core_send(core, now_ns, handle, "x", 1, NULL, NULL));
        }
    }
    go_to(&set, 3000);
    close_studio(&set);
    assert_contains(expect(2, run("guardband replay two.pcap")).err,
                    "from 1: the run 'north', 2: the run 'south'");
    assert_contains(expect(2, run("guardband replay two.pcap --only east")).err, "matches none");
    assert_contains(expect(0, run("guardband replay two.pcap --only south --wait 0")).out,
                    "2 updates through 1 region, of 1 recorded node");
}
