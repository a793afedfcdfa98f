/* The fight on executors, against a plain loop. */
#include "fights.h"
#include "support/testing.h"

TEST(executors_give_the_plain_fight_whatever_the_rules_and_the_network)
{
    for (uint64_t seed = 0; seed < 20 * seed_multiplier(); seed++) {
        gb_run_options options;
        gb_fight fight = draw_fight(seed, GB_CONSERVATIVE, &options);
        fight.threads = 1 + (uint32_t)(seed % 3);
        assert_as_in_a_plain_loop(&fight, &options);
    }
}

/* In two lookaheads a tank drives much farther than it senses. */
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
        cmocka_unit_test(executors_give_the_plain_fight_whatever_the_rules_and_the_network),
        cmocka_unit_test(an_executor_gives_the_plain_fight_when_tanks_outrun_their_sensors),
        cmocka_unit_test(an_executor_keeps_to_the_pace_that_it_is_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
