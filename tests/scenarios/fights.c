#include "fights.h"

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

gb_chronicle fight_plainly(const gb_fight *fight)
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

gb_battle skirmish(uint64_t seed)
{
    gb_battle battle = gb_battle_defaults();
    battle.field.side_metres = 14000;
    battle.tanks = 16;
    battle.duration_s = 150;
    battle.seed = seed;
    return battle;
}

gb_fight fight_of(const gb_battle *battle, const gb_fight_orders *orders)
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

gb_fight_effort assert_as_in_a_plain_loop(const gb_fight *fight, const gb_run_options *options)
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

#define PICK(rng, ...)                                                                             \
    ((const double[]){__VA_ARGS__}[gb_rng_below(rng, GB_COUNT_OF(((const double[]){__VA_ARGS__})))])

gb_fight draw_fight(uint64_t seed, gb_time_mode mode, gb_run_options *options)
{
    size_t filters = 1;
    while (gb_filter_at(filters)) {
        filters++;
    }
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
    orders.mode = mode;
    orders.lookahead_ms = (uint32_t)PICK(&rng, 0, 4, 100, 2000);
    orders.optimism_s = PICK(&rng, 0.05, 1, 10);
    orders.event_cost_us = PICK(&rng, 0, 100);
    orders.speedup = PICK(&rng, 0, 0, 50);
    orders.forces[GB_RED].reload_s = 0.1;
    *options = gb_run_defaults();
    options->seed = seed;
    options->node.filter = gb_filter_at(seed % filters)->name;
    options->faults.latency_ms = PICK(&rng, 0, 1, 20);
    options->faults.jitter_ms = PICK(&rng, 0, 0, 5);
    options->faults.loss = PICK(&rng, 0, 0.05);
    return fight_of(&battle, &orders);
}
