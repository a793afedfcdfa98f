#include "base/clock.h"
#include "scenarios/run/lateness.h"
#include "traces.h"

static void compare_with_brute_force(const gb_trace *trace)
{
    staged_trace staged;
    stage_trace(trace, &staged);
    const gb_relevance relevance = staged.scenario.relevance;
    bool is_relevant[16];
    require(trace->nodes.count <= GB_COUNT_OF(is_relevant));
    uint64_t pairs = 0;
    uint64_t wanted_updates = 0;
    for (size_t row = 0; row < trace->rows.count; row++) {
        judge_by_brute_force(trace, row, is_relevant);
        uint64_t before = pairs;
        for (uint32_t node = 0; node < trace->nodes.count; node++) {
            size_t pair;
            assert_int_equal(gb_relevance_find(&relevance, row, node, &pair), is_relevant[node]);
            pairs += is_relevant[node];
        }
        wanted_updates += pairs > before;
    }
    assert_in_range(wanted_updates, 1, trace->rows.count - 1);
    assert_int_equal(relevance.nodes.count, pairs);
    assert_int_equal(relevance.ideal_cost, pairs + wanted_updates);
    free_staged_trace(&staged);
}

TEST(the_referee_agrees_with_brute_force_from_the_smallest_field_to_the_largest)
{
    const int32_t reaches[] = {8, 64, 5000, GB_TRACE_MAX_METRES};
    for (uint64_t seed = 0; seed < 16; seed++) {
        gb_trace trace = unruly_trace(seed, reaches[seed % GB_COUNT_OF(reaches)]);
        compare_with_brute_force(&trace);
        gb_trace_free(&trace);
    }
}

TEST(a_wrong_or_repeated_delivery_is_extra_and_makes_up_for_no_miss)
{
    gb_trace trace = {0};
    for (uint32_t i = 0; i < 3; i++) { /* In a line, where only neighbours sense each other. */
        add_row(&trace, (gb_trace_row){.entity = i, .node = i, .x = 10 * (int32_t)i, .range = 10});
    }
    staged_trace staged;
    gb_tally tally;
    stage_trace(&trace, &staged);
    assert_ok(gb_tally_init(&staged.scenario, NULL, &tally, NULL));
    assert_int_equal(gb_tally_missed(&tally), 4);

    gb_tally_add(&tally, 0, 1);
    gb_tally_add(&tally, 0, 1); /* Again. */
    gb_tally_add(&tally, 0, 2); /* Out of range. */
    gb_tally_add(&tally, 0, 0); /* To its sender. */
    gb_tally_add(&tally, 3, 0); /* No such row. */
    assert_int_equal(tally.delivered, 5);
    assert_int_equal(tally.extra, 4);
    assert_int_equal(gb_tally_missed(&tally), 3);
    gb_tally_free(&tally);
    free_staged_trace(&staged);
    gb_trace_free(&trace);
}

/* At 100 times the pace, a millisecond late is a tenth of a second of the trace. */
TEST(lateness_explains_the_misses_near_where_a_receiver_came_or_went)
{
    gb_trace trace = {0};
    for (int64_t second = 0; second < 20; second++) {
        /* It senses the sender from 3 s until 16 s. Each update leaves at the half second. */
        const int32_t x = second < 16 ? 5 + (int32_t)second % 2 : 50;
        add_row(&trace, (gb_trace_row){.time_ms = 1000 * second});
        if (second >= 3) {
            add_row(&trace, (gb_trace_row){1000 * second, 1, 1, .x = x, .range = 10});
        }
    }
    staged_trace staged;
    gb_tally tally;
    stage_trace(&trace, &staged);
    assert_ok(gb_tally_init(&staged.scenario, NULL, &tally, NULL));
    gb_tally_add(&tally, 3, 1); /* The update of 3 s. */
    assert_int_equal(gb_tally_missed(&tally), 12);

    gb_run_options options = gb_run_defaults();
    options.speedup = 100;
    options.node.settle_ms = 40;
    const uint64_t cases[][2] = {{0, 0}, {4, 0}, {6, 0 + 1}, {16, 1 + 2}, {40, 3 + 4}, {41, 12}};
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        uint64_t count;
        assert_ok(
            gb_count_late_misses(&tally, &options, cases[i][0] * GB_MILLISECOND, &count, NULL));
        assert_int_equal(count, cases[i][1]);
    }
    gb_tally_free(&tally);
    free_staged_trace(&staged);
    gb_trace_free(&trace);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            the_referee_agrees_with_brute_force_from_the_smallest_field_to_the_largest),
        cmocka_unit_test(a_wrong_or_repeated_delivery_is_extra_and_makes_up_for_no_miss),
        cmocka_unit_test(lateness_explains_the_misses_near_where_a_receiver_came_or_went),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
