#include "scenarios/tune/tune.h"

#include <math.h>

#include "scenarios/tune/finals.h"
#include "scenarios/tune/sweep.h"
#include "traces.h"

static gb_tuning tune(const gb_trace *trace, const gb_run_options *options, gb_tune_options how)
{
    staged_trace staged;
    stage_trace(trace, &staged);
    gb_tuning tuning;
    assert_ok(gb_tune(&staged.scenario, options, &how, &tuning, NULL));
    free_staged_trace(&staged);
    return tuning;
}

static uint64_t cost_of_its_own_run(const gb_trace *trace, const gb_run_result *like, uint64_t seed)
{
    gb_run_options options = options_for(like->filter->name);
    options.node.band = like->band;
    options.node.cells = like->cells;
    options.node.groups = like->groups;
    options.seed = seed;
    return run_trace(trace, &options).cost;
}

TEST(each_result_costs_what_its_own_run_does_and_the_best_costs_least)
{
    gb_trace trace = battle_trace(12, 12000, 100);
    const gb_run_options options = options_for(NULL);
    gb_tuning tuning = tune(&trace, &options, (gb_tune_options){.threads = 3});
    const gb_run_result *best = &tuning.candidates.items[tuning.best];
    for (size_t i = 0; gb_filter_at(i); i++) {
        assert_non_null(gb_tuning_best_of(&tuning, gb_filter_at(i)));
    }
    GB_EACH (const gb_run_result, candidate, &tuning.candidates) {
        assert_int_equal(candidate->cost, cost_of_its_own_run(&trace, candidate, options.seed));
        assert_true(best->cost <= candidate->cost);
    }
    const uint32_t budgets[] = {16, 64, 256, 4096};
    require(tuning.budgets.count == GB_COUNT_OF(budgets));
    for (size_t i = 0; i < GB_COUNT_OF(budgets); i++) {
        const gb_run_result *trial = &tuning.budgets.items[i];
        assert_int_equal(trial->groups, budgets[i]);
        assert_in_range(trial->groups_peak, 1, budgets[i]);
        assert_int_equal(trial->cost, cost_of_its_own_run(&trace, trial, options.seed));
    }
    assert_string_equal(tuning.baseline.filter->name, "broadcast");
    gb_tuning_free(&tuning);
    gb_trace_free(&trace);
}

TEST(the_prediction_is_the_mean_of_runs_with_successive_seeds)
{
    gb_trace trace = battle_trace(12, 12000, 100);
    const gb_run_options options = options_for("adaptive");
    gb_tuning tuning = tune(&trace, &options, (gb_tune_options){.threads = 2});
    const gb_prediction *prediction = &tuning.prediction;
    double sum = 0;
    for (uint32_t i = 0; i < prediction->runs; i++) {
        const uint64_t cost =
            cost_of_its_own_run(&trace, &tuning.candidates.items[tuning.best], options.seed + i);
        assert_in_range(cost, prediction->least, prediction->most);
        sum += (double)cost;
    }
    assert_true(prediction->least < prediction->most);
    assert_int_equal(prediction->cost, lround(sum / prediction->runs));
    gb_tuning_free(&tuning);
    gb_trace_free(&trace);
}

TEST(the_prediction_for_aru_shows_how_it_wanders_with_the_ends_of_its_periods)
{
    gb_trace trace = battle_trace(16, 40000, 900);
    gb_run_options options = options_for("aru");
    options.node.band = 141;
    options.node.aru_period_ms = 10000;
    gb_tuning tuning = tune(&trace, &options, (gb_tune_options){0});
    const gb_prediction *prediction = &tuning.prediction;
    assert_true((double)prediction->most > 1.05 * (double)prediction->least);
    options.node.aru_period_ms = 10100;
    options.seed++;
    assert_in_range(run_trace(&trace, &options).cost, prediction->least, prediction->most);
    gb_tuning_free(&tuning);
    gb_trace_free(&trace);
}

static double mean_of_five_seeds(const gb_trace *trace, const gb_run_result *like, uint64_t seed)
{
    double sum = 0;
    for (uint64_t i = 0; i < 5; i++) {
        sum += (double)cost_of_its_own_run(trace, like, seed + i);
    }
    return sum / 5;
}

TEST(a_candidate_that_had_a_lucky_seed_loses_to_one_that_is_cheaper_on_average)
{
    gb_trace trace = battle_trace(12, 12000, 100);
    staged_trace staged;
    stage_trace(&trace, &staged);
    gb_run_options options = options_for("adaptive");
    const gb_run_result steady = run_trace(&trace, &options);
    options = options_for("grid");
    options.node.cells = 1;
    const gb_run_result dear = run_trace(&trace, &options);
    const double mean = mean_of_five_seeds(&trace, &steady, options.seed);
    require((double)dear.cost > 1.3 * mean);

    gb_run_result runs[] = {dear, steady};
    runs[0].cost = steady.cost * 9 / 10; /* As if by chance. */
    gb_tuning tuning = {.baseline = runs[0]};
    require(GB_PUSH(&tuning.candidates, runs[0]) && GB_PUSH(&tuning.candidates, runs[1]));
    assert_ok(gb_hold_finals(&staged.scenario, &options, 2, &tuning, NULL));
    assert_ptr_equal(tuning.candidates.items[tuning.best].filter, steady.filter);
    assert_ptr_equal(gb_tuning_best_of(&tuning, NULL), &tuning.candidates.items[tuning.best]);
    assert_int_equal(tuning.prediction.cost, lround(mean));
    assert_true(gb_tuning_saving(&tuning) > 0.1);
    gb_tuning_free(&tuning);
    free_staged_trace(&staged);
    gb_trace_free(&trace);
}

TEST(todays_settings_are_the_baseline_and_a_candidate_only_where_the_options_allow_them)
{
    gb_trace trace = battle_trace(6, 12000, 40);
    const struct {
        gb_node_options today;
        size_t as_candidate;
    } cases[] = {{{.filter = "fixed", .band = 777}, 1},
                 {{.filter = "fixed"}, 1}, /* The default band, which the sweep has too. */
                 {{.filter = "fixed", .band = GB_NO_BAND}, 1},
                 {{.filter = "fixed", .band = 777, .groups = 8}, 0},
                 {{.filter = "grid", .band = 777, .cells = 5}, 0}};
    const gb_run_options options = options_for("fixed");
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        gb_tuning tuning =
            tune(&trace, &options,
                 (gb_tune_options){.baseline_kind = GB_BASELINE_RECORDED, .today = cases[i].today});
        gb_run_options today = options_for(cases[i].today.filter);
        today.node.band = cases[i].today.band;
        today.node.cells = cases[i].today.cells;
        today.node.groups = cases[i].today.groups ? cases[i].today.groups : today.node.groups;
        assert_int_equal(tuning.baseline.cost, run_trace(&trace, &today).cost);
        size_t found = 0;
        GB_EACH (const gb_run_result, candidate, &tuning.candidates) {
            found += gb_is_same_filter(candidate, &tuning.baseline) &&
                     candidate->groups == tuning.baseline.groups;
        }
        assert_int_equal(found, cases[i].as_candidate);
        gb_tuning_free(&tuning);
    }
    gb_trace_free(&trace);
}

TEST(enough_groups_are_the_fewest_down_to_which_the_best_stays_as_good)
{
    const gb_filter_info *filter = gb_filter_at(0);
    gb_run_result best = {.filter = filter, .groups = 1024, .cost = 1000};
    gb_run_result budgets[] = {{.filter = filter, .groups = 16, .cost = 1001},
                               {.filter = filter, .groups = 64, .cost = 1100},
                               {.filter = filter, .groups = 256, .cost = 1009},
                               {.filter = filter, .groups = 4096, .cost = 945}};
    const gb_tuning tuning = {.candidates = {&best, 1, 0},
                              .prediction = {.cost = 1000, .least = 950, .most = 1050, .runs = 5},
                              .groups = 1024,
                              .budgets = {budgets, GB_COUNT_OF(budgets), 0}};
    assert_int_equal(gb_tuning_enough_groups(&tuning), 256);
    assert_null(gb_tuning_with_more_groups(&tuning));
    budgets[2].missed = 1;
    budgets[3].cost = 900;
    assert_int_equal(gb_tuning_enough_groups(&tuning), 1024);
    assert_ptr_equal(gb_tuning_with_more_groups(&tuning), &budgets[3]);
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

/* Costs are made up here, to fall as the setting nears the ideal one. */
static double sweep_towards(const char *filter, double ideal)
{
    const gb_scenario scenario = {.space = {2, {1000000, 1000000}}, .mean_range = 1000};
    const gb_node_options given = {.filter = filter, .groups = 1024};
    gb_tuning tuning = {0};
    require(gb_sweep_begin(&scenario, &given, &tuning));
    for (size_t done = 0; done < tuning.candidates.count;) {
        for (; done < tuning.candidates.count; done++) {
            gb_run_result *candidate = &tuning.candidates.items[done];
            const double ratio = (candidate->band | candidate->cells) / ideal;
            candidate->cost = (uint64_t)(10000 * (ratio + 1 / ratio));
        }
        require(gb_sweep_extend(&scenario, &given, &tuning));
        require(gb_sweep_refine(&given, done, &tuning));
    }
    assert_in_range(tuning.candidates.count, 4, 20);
    const gb_run_result *best = gb_tuning_best_of(&tuning, NULL);
    require(best);
    const double found = best->band | best->cells;
    gb_tuning_free(&tuning);
    return found;
}

TEST(a_sweep_finds_the_cheapest_setting_between_its_first_ones_and_far_beyond_them)
{
    const double ideals[] = {1, 3, 11, 45, 310, 3000};
    for (size_t i = 0; i < GB_COUNT_OF(ideals); i++) {
        assert_true(fabs(log(sweep_towards("grid", ideals[i]) / ideals[i])) < log(1.15));
        assert_true(fabs(log(sweep_towards("fixed", 7 * ideals[i]) / (7 * ideals[i]))) < log(1.15));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_result_costs_what_its_own_run_does_and_the_best_costs_least),
        cmocka_unit_test(the_prediction_is_the_mean_of_runs_with_successive_seeds),
        cmocka_unit_test(the_prediction_for_aru_shows_how_it_wanders_with_the_ends_of_its_periods),
        cmocka_unit_test(a_candidate_that_had_a_lucky_seed_loses_to_one_that_is_cheaper_on_average),
        cmocka_unit_test(
            todays_settings_are_the_baseline_and_a_candidate_only_where_the_options_allow_them),
        cmocka_unit_test(enough_groups_are_the_fewest_down_to_which_the_best_stays_as_good),
        cmocka_unit_test(a_candidate_that_saves_by_missing_updates_is_not_the_best),
        cmocka_unit_test(
            a_sweep_finds_the_cheapest_setting_between_its_first_ones_and_far_beyond_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
