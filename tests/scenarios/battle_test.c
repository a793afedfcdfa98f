#include "scenarios/battle/battle.h"

#include <math.h>

#include "traces.h"

enum {
    TANKS = 40
};

static gb_trace fight(const gb_battle *battle)
{
    gb_trace trace;
    assert_ok(gb_battle_trace(battle, &trace, NULL));
    return trace;
}

TEST(tanks_keep_to_the_field_their_speed_and_their_rates)
{
    const gb_battle battle = {.field = {.side_metres = 3000,
                                        .range_metres = 77,
                                        .top_speed = 50,
                                        .least_rate_hz = 0.5,
                                        .most_rate_hz = 4},
                              .tanks = TANKS,
                              .nodes = 7,
                              .duration_s = 300};
    gb_trace trace = fight(&battle);
    assert_int_equal(trace.entities.count, TANKS);
    assert_int_equal(trace.nodes.count, 7);
    const gb_trace_row *latest[TANKS] = {0};
    int64_t time_ms = 0;
    double most_speed = 0;
    GB_EACH (const gb_trace_row, row, &trace.rows) {
        assert_in_range(row->time_ms, time_ms, 300000);
        assert_in_range(row->x, 0, 3000);
        assert_in_range(row->y, 0, 3000);
        assert_int_equal(row->range, 77);
        const gb_trace_row *before = latest[row->entity];
        if (before) {
            assert_int_equal(row->node, before->node);
            assert_in_range(row->time_ms - before->time_ms, 249, 2001);
            double metres = hypot(row->x - before->x, row->y - before->y) - 1.5; /* Rounding. */
            most_speed = fmax(most_speed, 1000 * metres / (double)(row->time_ms - before->time_ms));
        }
        latest[row->entity] = row;
        time_ms = row->time_ms;
    }
    assert_in_range(most_speed, 35, 49);
    gb_trace_free(&trace);
}

TEST(the_forces_start_apart_and_drive_at_each_other)
{
    gb_trace trace = battle_trace(TANKS, 40000, 600);
    const gb_trace_row *latest[TANKS] = {0};
    size_t westbound = 0;
    GB_EACH (const gb_trace_row, row, &trace.rows) {
        bool is_westbound = gb_battle_is_westbound(trace.entities.items[row->entity]);
        const gb_trace_row *before = latest[row->entity];
        if (before) {
            assert_true(is_westbound ? row->x <= before->x : row->x >= before->x);
        } else {
            assert_in_range(row->x - 16000 * is_westbound, 8000, 16000);
            westbound += is_westbound;
        }
        latest[row->entity] = row;
    }
    assert_int_equal(westbound, TANKS / 2);
    gb_trace_free(&trace);
}

TEST(a_longer_battle_starts_the_same_unless_its_seed_differs)
{
    gb_battle battle = gb_battle_defaults();
    battle.duration_s = 20;
    gb_trace brief = fight(&battle);
    battle.duration_s = 40;
    gb_trace longer = fight(&battle);
    battle.seed++;
    gb_trace other = fight(&battle);
    size_t differences = 0;
    for (size_t i = 0; i < 1000; i++) {
        assert_int_equal(brief.rows.items[i].x, longer.rows.items[i].x);
        differences += brief.rows.items[i].x != other.rows.items[i].x;
    }
    assert_in_range(differences, 990, 1000);
    gb_trace_free(&brief);
    gb_trace_free(&longer);
    gb_trace_free(&other);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tanks_keep_to_the_field_their_speed_and_their_rates),
        cmocka_unit_test(the_forces_start_apart_and_drive_at_each_other),
        cmocka_unit_test(a_longer_battle_starts_the_same_unless_its_seed_differs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
