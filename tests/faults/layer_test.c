/* A layer's promises under loss, reordering and partitions. */
#include "../ddm/layered.h"
#include "ddm/filter_list.h"

enum {
    SIDE = 12000,
    HOSTS = 10,
};

static layered *begin(const char *filter, uint64_t seed)
{
    const gb_netsim_options network = {.seed = seed, .latency_ns = 3 * GB_MILLISECOND};
    layered *run = layered_begin(filter, SIDE, network);
    while (run->hosts < HOSTS) {
        layered_add_host(run);
    }
    return run;
}

static void spoil_network(layered *run)
{
    const gb_netsim_faults faults = {
        .loss = gb_rng_between(&run->rng, 0, 0.15),
        .shared_loss = gb_rng_between(&run->rng, 0, 0.03),
        .reordering = 0.1,
        .duplication = 0.03,
        .straggle_ns = 20 * GB_MILLISECOND,
    };
    assert_ok(gb_netsim_set_faults(run->net, &faults, NULL));
}

static void partition(layered *run, bool is_split)
{
    for (uint32_t host = 0; host < run->hosts; host++) {
        const uint32_t side = is_split ? (uint32_t)gb_rng_below(&run->rng, 2) : 0;
        gb_netsim_set_host_faults(run->net, host, (gb_host_faults){.side = side});
    }
}

static gb_box anywhere(layered *run, uint32_t reach)
{
    const double x = gb_rng_between(&run->rng, 0, SIDE);
    return layered_square(run, x, gb_rng_between(&run->rng, 0, SIDE), reach);
}

/* Direct, on a lane, through a region, or both. Host h has object h. */
static void send_something(layered *run, uint32_t host)
{
    const uint64_t others = (host_bit(HOSTS) - 1) & ~host_bit(host);
    const uint64_t some = gb_rng_next(&run->rng) & others;
    const uint64_t usual = gb_rng_below(&run->rng, 30) ? gb_mix(host) & others : some;
    const size_t size = gb_rng_below(&run->rng, 10) ? 50 : 4000;
    const uint64_t kind = gb_rng_below(&run->rng, 4);
    if (kind < 2) {
        const gb_dispatch dispatch = {.lane = (uint32_t)kind, .transport = GB_RELIABLE};
        assert_ok(layered_send(run, host, dispatch, kind ? usual : some, size));
    } else {
        layered_update(run, host, GB_RELIABLE, kind == 2 ? usual : 0, size);
    }
}

/* The fixture checks every delivery for order and second copies. */
static void play_mixed_traffic(const char *filter, uint64_t seed)
{
    layered *run = begin(filter, seed);
    for (uint32_t host = 0; host < HOSTS; host++) {
        layered_add_sensor(run, host, anywhere(run, 3500));
        layered_add_object(run, host, anywhere(run, 0));
    }
    layered_wait(run, 2 * GB_SECOND);
    spoil_network(run);
    for (uint32_t step = 0; step < 2000; step++) {
        if (step % 250 == 0) {
            partition(run, step % 750 == 500);
        }
        send_something(run, (uint32_t)gb_rng_below(&run->rng, HOSTS));
        layered_wait(run, 10 * GB_MILLISECOND);
    }
    layered_wait(run, 30 * GB_SECOND);
    if (layered_missing(run) > 0) {
        fail_msg("updates are missing under %s, with seed %d", filter, (int)seed);
    }
    for (uint32_t host = 0; host < HOSTS; host++) {
        assert_int_equal(gb_core_unacknowledged_bytes(layered_core(run, host)), 0);
        assert_false(run->notices[host] >> GB_NOTICE_UPDATES_LOST & 1);
    }
    layered_end(run);
}

TEST(named_updates_and_those_through_regions_come_once_and_in_one_order)
{
    for (uint64_t seed = 1; seed <= 4 * seed_multiplier(); seed++) {
        for (size_t f = 0; gb_filter_at(f); f++) {
            play_mixed_traffic(gb_filter_at(f)->name, seed);
        }
    }
}

/* The sensors make their last moves in a partition, and then all is quiet. */
static void play_anchors(const char *filter, uint64_t seed)
{
    layered *run = begin(filter, seed);
    spoil_network(run);
    for (uint32_t host = 0; host < HOSTS; host++) {
        layered_add_sensor(run, host, anywhere(run, 1500));
        layered_add_object(run, host, anywhere(run, 0));
    }
    for (uint32_t i = 0; i < 8 * HOSTS; i++) {
        layered_anchor(run, layered_add_object(run, i % HOSTS, anywhere(run, 0)));
    }
    const uint32_t steps = 100 + (uint32_t)gb_rng_below(&run->rng, 500);
    for (uint32_t step = 0; step < steps; step++) {
        if (step + 100 == steps) {
            partition(run, true);
        }
        const uint32_t host = step % HOSTS;
        layered_move_sensor(run, host, anywhere(run, 1500));
        layered_move_object(run, host, anywhere(run, 0));
        layered_update(run, host, GB_BEST_EFFORT, 0, 0);
        layered_wait(run, LAYERED_SETTLE);
    }
    layered_wait(run, gb_rng_below(&run->rng, 40) * GB_SECOND);
    partition(run, false);
    layered_wait(run, 600 * GB_SECOND);

    uint64_t sensed = 0;
    for (size_t id = HOSTS; id < run->objects.count; id++) {
        const uint64_t sensing = layered_sensing(run, id, GB_NEVER);
        if (sensing & ~run->objects.items[id].near) {
            fail_msg("object %zu lacks a subscriber under %s, with seed %d", id, filter, (int)seed);
        }
        sensed += sensing != 0;
    }
    assert_true(sensed > HOSTS);
    layered_end(run);
}

TEST(anchored_regions_find_every_subscriber_in_the_end)
{
    for (uint64_t seed = 1; seed <= 4 * seed_multiplier(); seed++) {
        for (size_t f = 0; gb_filter_at(f); f++) {
            play_anchors(gb_filter_at(f)->name, seed);
        }
    }
}

TEST(they_find_one_that_a_long_partition_kept_from_a_change_of_layout)
{
    layered *run = begin("adaptive", 1);
    const uint32_t hermit = layered_add_host(run);
    layered_wait(run, 2 * GB_SECOND);
    gb_netsim_set_host_faults(run->net, hermit, (gb_host_faults){.side = 1});
    for (uint32_t host = 0; host < HOSTS; host++) {
        layered_add_sensor(run, host, anywhere(run, 1500));
        layered_add_object(run, host, anywhere(run, 0));
    }
    layered_add_sensor(run, hermit, run->objects.items[0].box);
    for (uint32_t step = 0; step < 2000; step++) {
        layered_move_sensor(run, step % HOSTS, anywhere(run, 1500));
        layered_update(run, step % HOSTS, GB_BEST_EFFORT, 0, 0);
        layered_wait(run, LAYERED_SETTLE);
    }
    layered_anchor(run, 0);
    layered_wait(run, 100 * GB_SECOND);
    const gb_scale cells[] = {layered_cells(run, 0), layered_cells(run, hermit)};
    assert_false(gb_scale_equals(&cells[0], &cells[1]));

    partition(run, false);
    layered_wait(run, 1000 * GB_SECOND);
    assert_true(run->objects.items[0].near & host_bit(hermit));
    layered_end(run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(named_updates_and_those_through_regions_come_once_and_in_one_order),
        cmocka_unit_test(anchored_regions_find_every_subscriber_in_the_end),
        cmocka_unit_test(they_find_one_that_a_long_partition_kept_from_a_change_of_layout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
