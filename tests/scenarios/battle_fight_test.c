/* The fight in a plain loop with no RTI, and as a federation against that. */
#include "fights.h"
#include "support/testing.h"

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

TEST(managed_time_gives_the_plain_fight_whatever_the_rules_and_the_network)
{
    uint64_t retractions = 0;
    for (uint64_t seed = 0; seed < 40 * seed_multiplier(); seed++) {
        gb_run_options options;
        const gb_fight fight =
            draw_fight(seed, seed % 2 ? GB_OPTIMISTIC : GB_CONSERVATIVE, &options);
        retractions += assert_as_in_a_plain_loop(&fight, &options).retractions;
    }
    assert_true(retractions > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tanks_keep_to_their_speed_reload_and_armour_and_wrecks_do_nothing),
        cmocka_unit_test(a_side_that_is_blind_or_harmless_destroys_nothing),
        cmocka_unit_test(real_time_gives_the_plain_fight_until_messages_come_late),
        cmocka_unit_test(managed_time_gives_the_plain_fight_whatever_the_rules_and_the_network),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
