/* Confidence intervals against tables, sums by hand and their coverage; and how they are shown. */
#include "batch/monte_carlo/summary.h"

#include "../cli/shell.h"
#include "base/numbers.h"
#include "base/random.h"
#include "batch/monte_carlo/monte_carlo.h"
#include "batch/swarm/swarm.h"
#include "cli/batch_summary.h"
#include "cli/estimates.h"

#define assert_near(value, expected, slack) check_near(value, expected, slack, __LINE__)
#define MOST_RUNS 200

static void check_near(double value, double expected, double slack, int line)
{
    if (!(fabs(value - expected) <= slack)) {
        fail_msg("line %d: %.12g is not %.12g", line, value, expected);
    }
}

TEST(quantiles_are_those_of_the_tables)
{
    assert_near(gb_normal_quantile(0.975), 1.959963985, 1e-9);
    assert_near(gb_normal_quantile(1e-9), -5.997807015, 1e-9);
    assert_near(gb_student_reach(0.95, 1), 12.7062047, 1e-7);
    assert_near(gb_student_reach(0.95, 2), 4.3026527, 1e-7);
    assert_near(gb_student_reach(0.99, 9), 3.2498355, 1e-7);
    assert_near(gb_student_reach(0.95, 30), 2.0422725, 1e-7);
}

TEST(students_density_integrates_to_the_confidence)
{
    static const uint32_t degrees[] = {3,    4, 17, 199, GB_EXACT_DEGREES, GB_EXACT_DEGREES + 1,
                                       50000};
    static const double levels[] = {0.5, 0.9, 0.999};
    for (size_t i = 0; i < GB_COUNT_OF(degrees) * GB_COUNT_OF(levels); i++) {
        const uint32_t count = degrees[i / GB_COUNT_OF(levels)];
        const double n = count;
        const double level = levels[i % GB_COUNT_OF(levels)];
        const double step = gb_student_reach(level, count) / 1000;
        double simpson = 0;
        for (int k = 0; k <= 1000; k++) {
            const double weight = k % 1000 == 0 ? 1 : 2 + 2 * (k % 2);
            simpson += weight * pow(1 + pow(k * step, 2) / n, -(n + 1) / 2) * step / 3;
        }
        const double scale = exp(lgamma((n + 1) / 2) - lgamma(n / 2)) / sqrt(n * M_PI);
        assert_near(2 * scale * simpson, level, 1e-8);
    }
}

/* A batch with one result, y, which a test gives without running anything. */
typedef struct trial {
    gb_batch batch;
    gb_study *study;
    uint8_t states[MOST_RUNS];
    double values[MOST_RUNS];
    char name[16];
    gb_result_column column;
    gb_batch_results results;
    gb_batch_summary summary;
} trial;

static void begin(trial *t, const char *param, const char *table, gb_batch batch)
{
    *t = (trial){.batch = batch, .name = "y"};
    t->batch.sampling.confidence = 0.95;
    t->batch.sampling.table =
        (gb_kept_file){table ? "t.csv" : NULL, table, table ? strlen(table) : 0};
    require(!param || GB_PUSH(&t->batch.params, param));
    assert_ok(gb_monte_carlo_create(&t->batch, &t->study, NULL));
    require(t->study && t->study->runs <= MOST_RUNS);
}

/* NAN is a run that failed. */
static const gb_batch_summary *summarise(trial *t)
{
    const uint32_t runs = t->study->runs;
    t->column = (gb_result_column){t->name, {t->values, runs, 0}};
    t->results = (gb_batch_results){.states = {t->states, runs, 0}, .columns = {&t->column, 1, 0}};
    for (uint32_t run = 0; run < runs; run++) {
        t->states[run] = isnan(t->values[run]) ? GB_RUN_FAILED : GB_RUN_DONE;
        ++*(isnan(t->values[run]) ? &t->results.failed : &t->results.done);
    }
    assert_ok(gb_batch_summarise(gb_design_of(t->study), &t->results, 0.95, &t->summary, NULL));
    return &t->summary;
}

static void end(trial *t)
{
    gb_batch_summary_free(&t->summary);
    t->study->calls->destroy(t->study);
    gb_batch_free(&t->batch);
}

static double x_of(const trial *t, uint32_t run)
{
    return strtod(t->study->calls->plan(t->study, run).values[0], NULL);
}

/* The usual example of Student's test: hours of sleep that two drugs gave ten patients. */
static void begin_with_sleep(trial *t, const char *table)
{
    static const double hours[] = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0,   2,
                                   1.9, 0.8,  1.1,  0.1,  -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};
    begin(t, NULL, table, (gb_batch){.repeats = 10, .sampling.shares_seeds = true});
    memcpy(t->values, hours, sizeof hours);
}

static double real_at(const json_t *estimates, const char *key)
{
    return json_number_value(json_object_get(json_object_get(estimates, "y"), key));
}

TEST(json_has_the_intervals_of_students_example)
{
    trial t;
    begin_with_sleep(&t, "drug\nfirst\nsecond\n");
    summarise(&t);
    json_t *object = json_object();
    assert_ok(
        gb_add_batch_summary(&object, &(gb_batch_findings){&t.batch, t.study, &t.results}, NULL));
    const char *drug;
    json_t *first;
    json_t *differences;
    require(json_unpack(object, "{s{s{s[{ssso}]}s[{}{so}]}}", "summary", "groups", "drug", "value",
                        &drug, "results", &first, "samples", "differences", &differences) == 0);
    assert_string_equal(drug, "first");
    assert_near(real_at(first, "low"), -0.5297804, 1e-7);
    assert_near(real_at(first, "high"), 2.0297804, 1e-7);
    assert_near(real_at(differences, "mean"), 1.58, 1e-12);
    assert_near(real_at(differences, "low"), 0.7001142, 1e-7);
    assert_near(real_at(differences, "high"), 2.4598858, 1e-7);
    json_decref(object);
    end(&t);
}

TEST(a_failed_run_counts_nowhere_and_breaks_its_pair)
{
    trial t;
    begin_with_sleep(&t, "drug\nfirst\nsecond\n");
    t.values[8] = NAN;
    const gb_batch_summary *summary = summarise(&t);
    assert_int_equal(summary->means->count, 19);
    assert_int_equal(summary->breakdowns.items->grouping.levels[0].runs, 9);
    assert_int_equal(summary->samples.items[1].differences->count, 9);
    assert_near(summary->samples.items[1].differences->mean, (15.8 - 4.6) / 9, 1e-12);
    end(&t);
}

TEST(a_continuous_parameter_is_cut_into_equal_bins)
{
    trial t;
    begin(&t, "x=5:20", NULL, (gb_batch){.sampling.runs = 200});
    for (uint32_t run = 0; run < 200; run++) {
        t.values[run] = 1e9 + 2 * x_of(&t, run);
    }
    const gb_breakdown *bins = summarise(&t)->breakdowns.items;
    assert_int_equal(bins->grouping.count, 5);
    for (size_t i = 0; i < 5; i++) {
        const gb_level *bin = &bins->grouping.levels[i];
        double sum = 0;
        for (uint32_t run = 0; run < 200; run++) {
            const double x = x_of(&t, run);
            sum += x >= bin->low && x <= bin->high ? x : 0;
        }
        assert_int_equal(bin->runs, 40);
        assert_near(bins->means[i]->mean, 1e9 + 2 * sum / 40, 1e-6);
    }
    end(&t);
}

static double noise(uint64_t seed)
{
    gb_rng rng = {seed};
    return sqrt(-2 * log(1 - gb_rng_between(&rng, 0, 1))) * cos(gb_rng_between(&rng, 0, 2 * M_PI));
}

/* The model adds its parameter, noise from its seed, and noise from both. The true mean is 3. */
static double coverage(const char *param, const char *table, gb_batch batch)
{
    const int batches = 500;
    int covered = 0;
    for (int i = 0; i < batches; i++) {
        trial t;
        batch.seed = (uint64_t)i;
        begin(&t, param, table, batch);
        for (uint32_t run = 0; run < t.study->runs; run++) {
            const gb_run_plan plan = t.study->calls->plan(t.study, run);
            const uint64_t both = gb_hash_bytes(plan.seed, *plan.values, strlen(*plan.values));
            t.values[run] = strtod(*plan.values, NULL) + noise(plan.seed) + noise(both) / 2;
        }
        const gb_estimate *mean = summarise(&t)->means;
        covered += fabs(mean->mean - 3) <= mean->margin;
        end(&t);
    }
    return (double)covered / batches;
}

/* Were runs taken as independent, all but the first would cover far less often. */
TEST(intervals_cover_the_true_mean_as_often_as_they_say)
{
    const gb_batch_sampling shared = {.samples = 6, .shares_seeds = true};
    assert_near(coverage("x=normal:3:1", NULL, (gb_batch){.sampling.runs = 5}), 0.95, 0.03);
    assert_near(coverage("x=normal:3:1", NULL, (gb_batch){.repeats = 6, .sampling.samples = 6}),
                0.95, 0.03);
    assert_near(coverage(NULL, "x\n2.5\n2.8\n2.9\n3.1\n3.2\n3.5\n",
                         (gb_batch){.repeats = 6, .sampling = shared}),
                0.95, 0.03);
    assert_near(coverage("x=normal:3:1", NULL, (gb_batch){.repeats = 6, .sampling = shared}), 0.96,
                0.03);
}

TEST(a_mean_has_no_more_digits_than_its_margin_bears_out)
{
    static const struct {
        double mean;
        double margin;
        const char *text;
    } cases[] = {{12.4567, 0.3149, "12.46 ± 0.31"},
                 {-1234567.8, 1520.4, "-1,234,568 ± 1,520"},
                 {-0.001, 2.5, "0.0 ± 2.5"},
                 {1.23456e-7, 2.1e-9, "1.235e-07 ± 2.1e-09"},
                 {3e200, 1e199, "3e+200 ± 1e+199"},
                 {0.1, 0, "0.1"},
                 {7, NAN, "7"},
                 {NAN, NAN, "–"}};
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        const gb_estimate estimate = {.mean = cases[i].mean, .margin = cases[i].margin};
        assert_string_equal(gb_mean_and_margin(&estimate).text, cases[i].text);
    }
}

TEST(a_name_to_show_that_no_result_has_is_found_among_good_ones)
{
    gb_result_column columns[] = {{.name = (char[]){"hits"}}, {.name = (char[]){"hours"}}};
    const gb_batch_results results = {.columns = {columns, 2, 0}};
    const gb_batch_summary summary = {.results = &results, .result_count = 2};
    size_t chosen[GB_SUMMARY_MAX_RESULTS];
    assert_null(gb_first_unknown_result(&summary, "hours, hits,"));
    assert_string_equal(gb_first_unknown_result(&summary, "hours,hit"), "hit");
    assert_int_equal(gb_choose_results(&summary, "hit,hours", 3, chosen), 1);
    assert_int_equal(chosen[0], 1);
}

static char *report_of(trial *t)
{
    summarise(t);
    assert_ok(gb_write_batch_report(&(gb_batch_findings){&t->batch, t->study, &t->results},
                                    "r.html", NULL));
    end(t);
    return read_file("r.html");
}

TEST(the_report_keeps_text_as_text_and_owns_up_to_failures)
{
    trial t;
    begin_with_sleep(&t, "drug\n<b>&\nsecond\n");
    strcpy(t.name, "<i>");
    t.values[8] = NAN;
    char *page = report_of(&t);
    assert_contains(page, "Distribution of &lt;i&gt;");
    assert_contains(page, "0: drug=&lt;b&gt;&amp;");
    assert_contains(page, "1 of 20 runs failed");
    assert_contains(page, "+1.24 ± 0.51 *");
    assert_true(!strstr(page, "<b>") && !strstr(page, "<i>"));
    free(page);
}

TEST(the_report_draws_any_numbers)
{
    static const double pairs[][2] = {{0, 0},          {NAN, NAN},       {1, NAN},
                                      {-1e300, 1e300}, {1e-310, 2e-310}, {1e15, 1e15 + 1},
                                      {1, 1 + 0x1p-52}};
    for (size_t i = 0; i < GB_COUNT_OF(pairs); i++) {
        trial t;
        begin(&t, "x=0:1", NULL, (gb_batch){.sampling.runs = 30});
        for (uint32_t run = 0; run < 30; run++) {
            t.values[run] = pairs[i][run % 2];
        }
        char *page = report_of(&t);
        assert_contains(page, i < 3 ? "nothing to draw" : "y against x");
        assert_true(!strstr(page, "nan") && !strstr(page, "inf"));
        free(page);
    }
}

TEST(a_swarms_report_has_its_best_and_its_convergence)
{
    gb_batch batch = {.swarm = {.maximize = "y", .particles = 8, .iterations = 10}};
    require(GB_PUSH(&batch.params, "x=0:4"));
    gb_study *study;
    assert_ok(gb_swarm_create(&batch, &study, NULL));
    double values[80];
    for (uint32_t run = 0; run < 80; run++) {
        values[run] = 7 - pow(strtod(*study->calls->plan(study, run).values, NULL) - 1, 2);
        study->calls->record(study, run, values[run]);
    }
    gb_result_column column = {(char[]){"y"}, {values, 80, 0}};
    const gb_batch_results results = {.columns = {&column, 1, 0}, .done = 80};
    assert_ok(gb_write_batch_report(&(gb_batch_findings){&batch, study, &results}, "r.html", NULL));
    char *page = read_file("r.html");
    assert_contains(page, "The greatest y found in 80 runs is 7.");
    assert_contains(page, "Best so far: 7 at 10<");
    assert_contains(page, "y against x");
    free(page);
    study->calls->destroy(study);
    gb_batch_free(&batch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_are_those_of_the_tables),
        cmocka_unit_test(students_density_integrates_to_the_confidence),
        cmocka_unit_test(json_has_the_intervals_of_students_example),
        cmocka_unit_test(a_failed_run_counts_nowhere_and_breaks_its_pair),
        cmocka_unit_test(a_continuous_parameter_is_cut_into_equal_bins),
        cmocka_unit_test(intervals_cover_the_true_mean_as_often_as_they_say),
        cmocka_unit_test(a_mean_has_no_more_digits_than_its_margin_bears_out),
        cmocka_unit_test(a_name_to_show_that_no_result_has_is_found_among_good_ones),
        cmocka_unit_test(the_report_keeps_text_as_text_and_owns_up_to_failures),
        cmocka_unit_test(the_report_draws_any_numbers),
        cmocka_unit_test(a_swarms_report_has_its_best_and_its_convergence),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, remove_scratch_directory);
}
