/* The fight in a plain loop with no RTI, and as a federation against that. */
#include "scenarios/battle/orders.h"
#include "scenarios/battle/wage.h"
#include "support/testing.h"

typedef struct plain_loop {
    GB_ARRAY(gb_fight_event) waiting;
    gb_chronicle *chronicle;
} plain_loop;

static void post(void *world, const gb_fight_event *event)
{
    require(GB_PUSH(&((plain_loop *)world)->waiting, *event));
}

static void record(void *world, const gb_deed *deed)
{
    require(gb_chronicle_add(((plain_loop *)world)->chronicle, deed));
}

static int64_t rank_of(const gb_fight_event *event)
{
    return (event->time_ms * 4 + event->kind) * GB_FIGHT_MAX_TANKS + event->tank;
}

static gb_chronicle fight_plainly(const gb_fight *fight)
{
    gb_chronicle chronicle = {.fight = fight, .keeps_deeds = true};
    plain_loop loop = {.chronicle = &chronicle};
    uint32_t count = gb_tank_count(&fight->rules);
    const gb_platoon all = {
        &fight->rules, calloc(count, sizeof(gb_fighter)), 0, count, post, record, &loop};
    require(all.tanks);
    gb_platoon_deploy(&all);
    gb_platoon_start(&all);
    while (loop.waiting.count > 0) {
        size_t first = 0;
        for (size_t i = 1; i < loop.waiting.count; i++) {
            first =
                rank_of(&loop.waiting.items[i]) < rank_of(&loop.waiting.items[first]) ? i : first;
        }
        const gb_fight_event event = loop.waiting.items[first];
        GB_SWAP_REMOVE(&loop.waiting, first);
        if (event.time_ms <= fight->duration_ms) {
            gb_platoon_handle(&all, &event);
        }
    }
    GB_ARRAY_FREE(&loop.waiting);
    free(all.tanks);
    return chronicle;
}

static gb_battle skirmish(uint64_t seed)
{
    gb_battle battle = gb_battle_defaults();
    battle.field.side_metres = 14000;
    battle.tanks = 16;
    battle.duration_s = 150;
    battle.seed = seed;
    return battle;
}

static gb_fight fight_of(const gb_battle *battle, const gb_fight_orders *orders)
{
    gb_fight fight;
    assert_ok(gb_fight_from_orders(battle, orders, &fight, NULL));
    return fight;
}

static char *events_of(gb_chronicle *chronicle)
{
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    require(file);
    gb_chronicle_write_events(chronicle, file);
    require(fclose(file) == 0);
    return text;
}

static gb_fight_effort assert_as_in_a_plain_loop(const gb_fight *fight,
                                                 const gb_run_options *options)
{
    gb_chronicle expected = fight_plainly(fight);
    gb_chronicle found = {.fight = fight, .keeps_deeds = true};
    gb_run_result result;
    gb_error err = {0};
    gb_status status = gb_wage_fight(&found, 0, options, &result, &err);
    char *texts[] = {events_of(&expected), events_of(&found)};
    if (status != GB_OK || strcmp(texts[0], texts[1]) != 0) {
        fail_msg("seed %llu, %s on %u nodes of %u threads, with %s: %s",
                 (unsigned long long)fight->rules.seed, gb_time_mode_name(fight->mode),
                 fight->nodes, fight->threads, options->node.filter,
                 status == GB_OK ? "other events" : err.message);
    }
    assert_int_equal(found.digest, expected.digest);
    free(texts[0]);
    free(texts[1]);
    gb_chronicle_free(&expected);
    gb_chronicle_free(&found);
    return found.effort;
}

static bool has_fired_at(const gb_chronicle *chronicle, uint32_t tank, int64_t time_ms)
{
    GB_EACH (const gb_deed, deed, &chronicle->deeds) {
        if (deed->kind == GB_FIRES && deed->tank == tank && deed->time_ms == time_ms) {
            return true;
        }
    }
    return false;
}

TEST(tanks_keep_to_their_speed_reload_and_armour_and_wrecks_do_nothing)
{
    const gb_battle battle = skirmish(1);
    const gb_fight_orders orders = gb_fight_defaults();
    const gb_fight fight = fight_of(&battle, &orders);
    gb_chronicle chronicle = fight_plainly(&fight);
    struct {
        const gb_deed *last;
        const gb_deed *shot;
        uint32_t hits;
    } tanks[16] = {0};
    GB_EACH (const gb_deed, deed, &chronicle.deeds) {
        const gb_deed *last = tanks[deed->tank].last ? tanks[deed->tank].last : deed;
        double metres = hypot(deed->at.x - last->at.x, deed->at.y - last->at.y) / 100;
        assert_true(metres <= 20 * (double)(deed->time_ms - last->time_ms) / 1000 + 0.03);
        assert_true(last == deed || last->kind != GB_IS_DESTROYED);
        assert_true(deed->kind == GB_MOVES || (deed->tank < 8) != (deed->other < 8));
        if (deed->kind == GB_FIRES) {
            const gb_deed *shot = tanks[deed->tank].shot;
            assert_true(!shot || deed->time_ms - shot->time_ms >= 8000);
            tanks[deed->tank].shot = deed;
        } else if (deed->kind == GB_IS_HIT) {
            assert_true(has_fired_at(&chronicle, deed->other, deed->time_ms - 501));
            tanks[deed->tank].hits++;
        } else {
            assert_int_equal(deed->kind == GB_IS_DESTROYED, tanks[deed->tank].hits == 3);
        }
        tanks[deed->tank].last = deed;
    }
    assert_true(chronicle.losses[GB_BLUE] > 0 && chronicle.losses[GB_RED] > 0);
    gb_chronicle_free(&chronicle);
}

TEST(a_side_that_is_blind_or_harmless_destroys_nothing)
{
    const gb_battle battle = skirmish(2);
    for (gb_side side = 0; side < GB_SIDES; side++) {
        gb_fight_orders orders[] = {gb_fight_defaults(), gb_fight_defaults(), gb_fight_defaults()};
        orders[0].forces[side].sensor_metres = 0;
        orders[1].forces[side].gun_metres = 0;
        orders[2].forces[side].damage = 0;
        for (size_t i = 0; i < GB_COUNT_OF(orders); i++) {
            const gb_fight fight = fight_of(&battle, &orders[i]);
            gb_chronicle chronicle = fight_plainly(&fight);
            assert_true(chronicle.losses[side] > 0);
            assert_int_equal(chronicle.losses[GB_SIDES - 1 - side], 0);
            gb_chronicle_free(&chronicle);
        }
    }
}

TEST(real_time_gives_the_plain_fight_until_messages_come_late)
{
    const gb_battle battle = skirmish(3);
    gb_fight_orders orders = gb_fight_defaults();
    orders.mode = GB_REAL_TIME;
    gb_fight fight = fight_of(&battle, &orders);
    gb_run_options options = gb_run_defaults();
    options.faults.latency_ms = 5;
    gb_fight_effort effort = assert_as_in_a_plain_loop(&fight, &options);
    assert_int_equal(effort.late, 0);
    assert_in_range(effort.ended_ns - effort.began_ns, 150000000000, 150100000000);

    fight.speedup = 1000;
    gb_chronicle hurried = {.fight = &fight};
    gb_chronicle plain = fight_plainly(&fight);
    assert_ok(gb_wage_fight(&hurried, 0, &options, &(gb_run_result){0}, NULL));
    assert_true(hurried.effort.late > 0);
    assert_int_not_equal(hurried.digest, plain.digest);
    gb_chronicle_free(&hurried);
    gb_chronicle_free(&plain);
}

#define PICK(rng, ...)                                                                             \
    ((const double[]){__VA_ARGS__}[gb_rng_below(rng, GB_COUNT_OF(((const double[]){__VA_ARGS__})))])

/* Fast tanks with short sight strain the envelopes, and equal periods make ties. */
TEST(managed_time_gives_the_plain_fight_whatever_the_rules_and_the_network)
{
    size_t filters = 1;
    while (gb_filter_at(filters)) {
        filters++;
    }
    uint64_t retractions = 0;
    for (uint64_t seed = 0; seed < 40 * seed_multiplier(); seed++) {
        gb_rng rng = {seed};
        gb_battle battle = skirmish(seed);
        battle.nodes = (uint32_t)PICK(&rng, 1, 2, 3, 7, 13);
        battle.tanks = 12;
        battle.field.side_metres = (uint32_t)PICK(&rng, 3000, 10000);
        battle.field.top_speed = PICK(&rng, 20, 60, 300);
        battle.field.range_metres = (uint32_t)PICK(&rng, 400, 2000);
        battle.duration_s = 60;
        if (gb_rng_below(&rng, 4) == 0) {
            battle.field.least_rate_hz = battle.field.most_rate_hz = 200;
            battle.duration_s = 0.5;
        }
        gb_fight_orders orders = gb_fight_defaults();
        orders.mode = seed % 2 ? GB_OPTIMISTIC : GB_CONSERVATIVE;
        orders.lookahead_ms = (uint32_t)PICK(&rng, 0, 4, 100, 2000);
        orders.optimism_s = PICK(&rng, 0.05, 1, 10);
        orders.event_cost_us = PICK(&rng, 0, 100);
        orders.speedup = PICK(&rng, 0, 0, 50);
        orders.forces[GB_RED].reload_s = 0.1;
        gb_run_options options = gb_run_defaults();
        options.seed = seed;
        options.node.filter = gb_filter_at(seed % filters)->name;
        options.faults.latency_ms = PICK(&rng, 0, 1, 20);
        options.faults.jitter_ms = PICK(&rng, 0, 0, 5);
        options.faults.loss = PICK(&rng, 0, 0.05);
        const gb_fight fight = fight_of(&battle, &orders);
        retractions += assert_as_in_a_plain_loop(&fight, &options).retractions;
        if (orders.mode == GB_CONSERVATIVE) {
            orders.threads = (uint32_t)PICK(&rng, 1, 2, 3);
            const gb_fight threaded = fight_of(&battle, &orders);
            assert_as_in_a_plain_loop(&threaded, &options);
        }
    }
    assert_true(retractions > 0);
}

/* A sensor much shorter than a tank's stride leaves the envelope's slack no part to play. */
TEST(an_executor_gives_the_plain_fight_when_tanks_outrun_their_sensors)
{
    for (uint64_t seed = 0; seed < 8 * seed_multiplier(); seed++) {
        gb_battle battle = skirmish(seed);
        battle.nodes = 1 + seed % 2;
        battle.tanks = 40;
        battle.field.side_metres = 3000;
        battle.field.top_speed = 100;
        battle.field.range_metres = 150;
        battle.field.least_rate_hz = 2;
        battle.duration_s = 30;
        gb_fight_orders orders = gb_fight_defaults();
        orders.lookahead_ms = 2000;
        orders.threads = 2;
        const gb_fight fight = fight_of(&battle, &orders);
        const gb_run_options options = gb_run_defaults();
        assert_as_in_a_plain_loop(&fight, &options);
    }
}

TEST(an_executor_keeps_to_the_pace_that_it_is_given)
{
    const gb_battle battle = skirmish(3);
    gb_fight_orders orders = gb_fight_defaults();
    orders.threads = 2;
    orders.speedup = 10;
    const gb_fight fight = fight_of(&battle, &orders);
    const gb_run_options options = gb_run_defaults();
    const gb_fight_effort effort = assert_as_in_a_plain_loop(&fight, &options);
    assert_in_range(effort.ended_ns - effort.began_ns, 15000000000, 15500000000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tanks_keep_to_their_speed_reload_and_armour_and_wrecks_do_nothing),
        cmocka_unit_test(a_side_that_is_blind_or_harmless_destroys_nothing),
        cmocka_unit_test(real_time_gives_the_plain_fight_until_messages_come_late),
        cmocka_unit_test(managed_time_gives_the_plain_fight_whatever_the_rules_and_the_network),
        cmocka_unit_test(an_executor_gives_the_plain_fight_when_tanks_outrun_their_sensors),
        cmocka_unit_test(an_executor_keeps_to_the_pace_that_it_is_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
