#include "traces.h"

TEST(every_filter_delivers_just_what_is_relevant_in_an_unruly_trace)
{
    const int32_t reaches[] = {8, 5000, GB_TRACE_MAX_METRES};
    for (uint64_t seed = 0; seed < 6; seed++) {
        gb_trace trace = unruly_trace(seed, reaches[seed / 2]);
        for (size_t i = 0; gb_filter_at(i); i++) {
            gb_run_options options = options_for(gb_filter_at(i)->name);
            options.node.groups = seed % 2 ? 8 : 256;
            gb_run_result result = run_trace(&trace, &options);
            if (result.missed > 0 || result.extra > 0) {
                fail_msg("%s is not exact with seed %d", options.node.filter, (int)seed);
            }
            assert_true(result.delivered > 0);
            assert_in_range(result.groups_peak, 1, options.node.groups);
            assert_int_equal(result.totals.joins, result.totals.leaves);
        }
        gb_trace_free(&trace);
    }
}

/* Node 1 starts with the third row, so it does not receive the first two. */
TEST(a_small_broadcast_costs_what_counting_by_hand_gives)
{
    gb_trace trace = {0};
    add_row(&trace, (gb_trace_row){.time_ms = 0, .range = 5});
    add_row(&trace, (gb_trace_row){.time_ms = 1000, .range = 5});
    add_row(&trace, (gb_trace_row){.time_ms = 2000, .entity = 1, .node = 1, .x = 5, .range = 4});
    add_row(&trace, (gb_trace_row){.time_ms = 2500, .range = 5});
    gb_run_options options = options_for("broadcast");
    gb_run_result result = run_trace(&trace, &options);
    assert_int_equal(result.relevant, 1);
    assert_int_equal(result.ideal_cost, 2);
    assert_int_equal(result.totals.data_sent, 4);
    assert_int_equal(result.totals.data_received, 2);
    assert_int_equal(result.cost, 4 + 2 + 2 + 2); /* With a join and a leave each. */
    assert_int_equal(result.peak_node_rate, 2);
    assert_float_equal(gb_run_efficiency(&result), 0.5, 0);
    gb_trace_free(&trace);
}

TEST(an_update_is_judged_where_entities_were_when_it_was_sent)
{
    gb_trace trace = {0};
    add_row(&trace, (gb_trace_row){.time_ms = 0, .x = 100, .range = 5});
    add_row(&trace, (gb_trace_row){.time_ms = 1000, .entity = 1, .node = 1});
    add_row(&trace, (gb_trace_row){.time_ms = 1010, .x = 5, .range = 5});
    add_row(&trace, (gb_trace_row){.time_ms = 2000, .entity = 1, .node = 1});
    add_row(&trace, (gb_trace_row){.time_ms = 2010, .x = 100, .range = 5});
    add_row(&trace, (gb_trace_row){.time_ms = 3000, .entity = 1, .node = 1, .x = 100});
    gb_run_options options = options_for("broadcast");
    options.faults.latency_ms = 20;
    gb_run_result result = run_trace(&trace, &options);
    assert_int_equal(result.extra, 1);  /* The second row, overtaken by the third. */
    assert_int_equal(result.missed, 1); /* The fourth, by the fifth. The last still arrives. */
    assert_false(gb_run_is_wrong(&options, &result));
    options.faults.latency_ms = 0;
    assert_true(gb_run_is_wrong(&options, &result));
    gb_trace_free(&trace);
}

TEST(a_lossy_run_repeats_with_its_seed)
{
    gb_trace trace = battle_trace(16, 6000, 100);
    for (size_t i = 0; gb_filter_at(i); i++) {
        gb_run_options options = options_for(gb_filter_at(i)->name);
        options.faults.latency_ms = 10;
        options.faults.loss = 0.1;
        gb_run_result first = run_trace(&trace, &options);
        gb_run_result again = run_trace(&trace, &options);
        options.seed++;
        gb_run_result other = run_trace(&trace, &options);
        assert_in_range(first.missed, first.relevant / 20, first.relevant / 2);
        assert_memory_equal(&first.totals, &again.totals, sizeof first.totals);
        assert_memory_not_equal(&first.totals, &other.totals, sizeof first.totals);
    }
    gb_trace_free(&trace);
}

static bool stop_half_way(void *context, const gb_progress *progress)
{
    *(double *)context = progress->done;
    return progress->done < 0.5;
}

TEST(an_observer_stops_a_run)
{
    gb_trace trace = battle_trace(16, 6000, 200);
    staged_trace staged;
    stage_trace(&trace, &staged);
    double done = 0;
    gb_run_options options = options_for("grid");
    options.observer = (gb_observer){stop_half_way, &done};
    gb_run_result result;
    assert_int_equal(gb_run(&staged.scenario, &options, &result, NULL), GB_ERR_CANCELLED);
    assert_float_equal(done, 0.55, 0.05);
    free_staged_trace(&staged);
    gb_trace_free(&trace);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_filter_delivers_just_what_is_relevant_in_an_unruly_trace),
        cmocka_unit_test(a_small_broadcast_costs_what_counting_by_hand_gives),
        cmocka_unit_test(an_update_is_judged_where_entities_were_when_it_was_sent),
        cmocka_unit_test(a_lossy_run_repeats_with_its_seed),
        cmocka_unit_test(an_observer_stops_a_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
