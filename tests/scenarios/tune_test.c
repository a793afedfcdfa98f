#include "scenarios/tune/tune.h"

#include "scenarios/tune/sweep.h"
#include "traces.h"

static gb_tuning tune(const gb_trace *trace, const gb_run_options *options, uint32_t threads)
{
    staged_trace staged;
    stage_trace(trace, &staged);
    gb_tuning tuning;
    assert_ok(
        gb_tune(&staged.scenario, options, &(gb_tune_options){.threads = threads}, &tuning, NULL));
    free_staged_trace(&staged);
    return tuning;
}

TEST(each_candidate_costs_what_its_own_run_does_and_the_best_costs_least)
{
    gb_trace trace = battle_trace(12, 12000, 100);
    gb_run_options options = options_for(NULL);
    gb_tuning tuning = tune(&trace, &options, 3);
    for (size_t i = 0; gb_filter_at(i); i++) {
        assert_non_null(gb_tuning_best_of(&tuning, gb_filter_at(i)));
    }
    GB_EACH (const gb_run_result, candidate, &tuning.candidates) {
        options = options_for(candidate->filter->name);
        options.node.band = candidate->band;
        options.node.cells = candidate->cells;
        assert_int_equal(candidate->cost, run_trace(&trace, &options).cost);
        assert_true(tuning.candidates.items[tuning.best].cost <= candidate->cost);
    }
    gb_tuning_free(&tuning);
    gb_trace_free(&trace);
}

TEST(a_grid_is_tried_up_to_as_many_cells_as_the_groups_allow)
{
    gb_trace trace = battle_trace(4, 12000, 20);
    gb_run_options options = options_for("grid");
    options.node.groups = 150;
    gb_tuning tuning = tune(&trace, &options, 1);
    const uint32_t cells[] = {4, 8, 12};
    require(tuning.candidates.count == GB_COUNT_OF(cells));
    for (size_t i = 0; i < GB_COUNT_OF(cells); i++) {
        assert_int_equal(tuning.candidates.items[i].cells, cells[i]);
    }
    gb_tuning_free(&tuning);
    gb_trace_free(&trace);
}

TEST(a_candidate_that_saves_by_missing_updates_is_not_the_best)
{
    const gb_filter_info *filter = gb_filter_at(0);
    gb_run_result candidates[] = {
        {.filter = filter, .relevant = 100000, .missed = 1000, .cost = 300},
        {.filter = filter, .relevant = 100000, .missed = 1050, .cost = 200},
        {.filter = filter, .relevant = 100000, .missed = 2000, .cost = 100},
    };
    const gb_tuning tuning = {.candidates = {candidates, GB_COUNT_OF(candidates), 0}};
    assert_ptr_equal(gb_tuning_best_of(&tuning, NULL), &candidates[1]);
}

/* Costs are made up here, to fall as the band nears a width far outside the first sweep. */
TEST(a_sweep_of_bands_goes_on_until_its_cheapest_is_not_at_an_end)
{
    const gb_scenario scenario = {.space = {2, {1000000, 1000000}}, .mean_range = 1000};
    const int64_t cheapest_bands[] = {5, 16000};
    for (size_t i = 0; i < GB_COUNT_OF(cheapest_bands); i++) {
        const gb_node_options given = {.filter = "fixed"};
        gb_tuning tuning = {0};
        require(gb_sweep_begin(&scenario, &given, &tuning));
        for (size_t done = 0; done < tuning.candidates.count;) {
            for (; done < tuning.candidates.count; done++) {
                gb_run_result *candidate = &tuning.candidates.items[done];
                candidate->cost = (uint64_t)llabs(candidate->band - cheapest_bands[i]);
            }
            require(gb_sweep_extend(&scenario, &given, &tuning));
        }
        const gb_run_result *best = gb_tuning_best_of(&tuning, NULL);
        require(best);
        assert_int_equal(best->band, cheapest_bands[i]);
        gb_tuning_free(&tuning);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_candidate_costs_what_its_own_run_does_and_the_best_costs_least),
        cmocka_unit_test(a_grid_is_tried_up_to_as_many_cells_as_the_groups_allow),
        cmocka_unit_test(a_candidate_that_saves_by_missing_updates_is_not_the_best),
        cmocka_unit_test(a_sweep_of_bands_goes_on_until_its_cheapest_is_not_at_an_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
