/* Parameters, tables of samples, and the runs that a Monte Carlo study makes of them. */
#include <math.h>
#include <stdio.h>

#include "base/map.h"
#include "base/numbers.h"
#include "batch/monte_carlo/monte_carlo.h"
#include "batch/params.h"
#include "support/testing.h"

#define PARAMS(...)                                                                                \
    {                                                                                              \
        (const char *[]){__VA_ARGS__}, GB_COUNT_OF(((const char *[]){__VA_ARGS__})), 0             \
    }
#define TABLE(text)                                                                                \
    {                                                                                              \
        "samples.csv", text, sizeof(text) - 1                                                      \
    }

static gb_error error;

static gb_study *try_study(gb_batch batch)
{
    static const char *command[] = {"model", "--speed={speed}", "{unit}"};
    static gb_batch kept;
    kept = batch;
    kept.sampling.confidence = 0.95;
    kept.model.command = (gb_words){command, GB_COUNT_OF(command), 0};
    gb_study *study;
    error = (gb_error){0};
    return gb_monte_carlo_create(&kept, &study, &error) == GB_OK ? study : NULL;
}

static gb_study *make_study(gb_batch batch)
{
    gb_study *study = try_study(batch);
    assert_string_equal(error.message, "");
    require(study);
    return study;
}

static void assert_refused(gb_batch batch, const char *cause)
{
    assert_null(try_study(batch));
    assert_contains(error.message, cause);
}

/* Names, then each run's values, as "a|b/1|2/3|4". Destroys the study. */
static const char *listing(gb_study *study)
{
    static char text[4096];
    FILE *file = fmemopen(text, sizeof text, "w");
    require(file);
    for (uint32_t row = 0; row <= study->runs; row++) {
        const char *const *cells = row ? study->calls->plan(study, row - 1).values : study->names;
        for (uint32_t i = 0; i < study->parameters; i++) {
            fprintf(file, "%s%s", i > 0 ? "|" : row > 0 ? "/" : "", cells[i]);
        }
    }
    fclose(file);
    study->calls->destroy(study);
    return text;
}

static void assert_value_at(const char *text, double share, const char *expected)
{
    gb_params params;
    gb_digits digits;
    assert_ok(gb_params_parse(&(gb_words){&text, 1, 0}, &params, NULL));
    assert_string_equal(gb_param_at(params.items, share, &digits), expected);
    gb_params_free(&params);
}

TEST(ranges_reach_their_bounds_exactly)
{
    assert_value_at("x=0.1:0.7", 0, "0.1");
    assert_value_at("x=uniform:0.1:0.7", 1, "0.7");
    assert_value_at("x=-5:15", 0.25, "0");
    assert_value_at("x=loguniform:0.003:7", 0, "0.003");
    assert_value_at("x=int:-3:2", 1, "2");
    assert_value_at("x=int:-3:2", 0.5, "0");
    assert_value_at("x=normal:10:2", 0.5, "10");
    assert_value_at("x=normal:10:2:11:12", 1, "12");
}

TEST(text_keeps_every_character)
{
    assert_value_at("x=choice:it's \"a b\",$(touch x) `y`", 0, "it's \"a b\"");
    assert_value_at("x=choice:it's \"a b\",$(touch x) `y`", 1, "$(touch x) `y`");
    assert_value_at("x=choice:a:b:c", 0.5, "b");
    assert_value_at("x=choice:12:30,13:45", 1, "13:45");
    assert_value_at("x=choice:a\\,b,c\\d", 0, "a,b");
    assert_value_at("x=choice:a\\,b,c\\d", 1, "c\\d");
    assert_value_at("x=choice:a\\:b", 1, "a:b");
    assert_value_at("x=choice:,a", 0, "");
    assert_value_at("x=value:uniform:1:2,\\,", 0, "uniform:1:2,\\,");
    assert_value_at("x=a=b, $(c)", 0, "a=b, $(c)");
    assert_value_at("x=file:///tmp", 0, "file:///tmp");
    assert_value_at("x={\"a\":1}", 0, "{\"a\":1}");
    assert_value_at("x=value", 0, "value");
    assert_value_at("x=", 0, "");
}

TEST(bad_parameters_are_refused_with_their_cause)
{
    static const char *const cases[][2] = {{"speed", "no '='"},
                                           {"2x=1", "starts with no digit"},
                                           {"seed=1", "set by the batch"},
                                           {"x=unifrom:5:20", "no such distribution"},
                                           {"x=uniform(5,20)", "write uniform:LOW:HIGH"},
                                           {"x=uniform:5", "cannot be read"},
                                           {"x=0,5:2", "cannot be read"},
                                           {"x=uniform:nan:2", "cannot be read"},
                                           {"x=20:5", "LOW must be below HIGH"},
                                           {"x=uniform:0:inf", "within 1e300"},
                                           {"x=int:1:2.5", "whole numbers"},
                                           {"x=loguniform:0:1", "above 0"},
                                           {"x=normal:1:0", "SD must be above 0"},
                                           {"x=normal:0:1:90:91", "leave none"},
                                           {"x=choice:", "write choice:A,B,C"}};
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        assert_refused((gb_batch){.params = PARAMS(cases[i][0])}, cases[i][1]);
    }
    assert_refused((gb_batch){.params = PARAMS("x=1", "x=2")}, "x is given twice");
}

TEST(draws_have_their_distributions_moments_and_are_uncorrelated)
{
    enum {
        RUNS = 4000,
        KINDS = 7
    };
    gb_study *study = make_study((gb_batch){
        .params = PARAMS("a=uniform:5:20", "b=normal:10:2", "c=int:1:6", "d=choice:0,0,0,1",
                         "e=normal:0:1:0:inf", "f=loguniform:1:100", "g=normal:0:1:8:inf"),
        .sampling.runs = RUNS});
    const double means[KINDS] = {12.5, 10, 3.5, 0.25, 0.79788, 21.4976, 8.12137};
    const double deviations[KINDS] = {4.33013, 2, 1.70783, 0.43301, 0.60281, 24.9696, 0.11969};
    double sums[KINDS] = {0};
    double products[KINDS][KINDS] = {{0}};
    for (uint32_t run = 0; run < RUNS; run++) {
        const char *const *values = study->calls->plan(study, run).values;
        double scores[KINDS];
        for (size_t i = 0; i < KINDS; i++) {
            scores[i] = (strtod(values[i], NULL) - means[i]) / deviations[i];
            sums[i] += scores[i] / RUNS;
            for (size_t other = 0; other <= i; other++) {
                products[i][other] += scores[i] * scores[other] / RUNS;
            }
        }
    }
    for (size_t i = 0; i < KINDS; i++) {
        assert_true(fabs(sums[i]) < 4 / sqrt(RUNS));
        assert_true(fabs(products[i][i] - 1) < 10 / sqrt(RUNS));
        for (size_t other = 0; other < i; other++) {
            assert_true(fabs(products[i][other]) < 4 / sqrt(RUNS));
        }
    }
    study->calls->destroy(study);
}

TEST(a_run_depends_only_on_the_seed_and_its_number)
{
    gb_study *small =
        make_study((gb_batch){.seed = 7, .params = PARAMS("x=0:1"), .sampling.runs = 20});
    gb_study *large = make_study(
        (gb_batch){.seed = 7, .jobs = 4, .params = PARAMS("y=0:1", "x=0:1"), .sampling.runs = 90});
    gb_study *other = make_study((gb_batch){.seed = 8, .params = PARAMS("x=0:1")});
    for (uint32_t run = 20; run-- > 0;) {
        const gb_run_plan plan = small->calls->plan(small, run);
        assert_int_equal(plan.seed, large->calls->plan(large, run).seed);
        assert_string_equal(plan.values[0], large->calls->plan(large, run).values[1]);
        assert_int_not_equal(plan.seed, other->calls->plan(other, run).seed);
        assert_string_not_equal(plan.values[0], other->calls->plan(other, run).values[0]);
    }
    small->calls->destroy(small);
    large->calls->destroy(large);
    other->calls->destroy(other);
}

TEST(seeds_never_repeat) /* Among so many random ones, about nine pairs would. */
{
    gb_map seen = {0};
    for (uint32_t run = 0; run < 200000; run++) {
        const uint64_t seed = gb_model_seed(1, run);
        require(seed >= 1 && seed <= INT32_MAX && gb_map_put(&seen, seed));
    }
    assert_int_equal(seen.count, 200000);
    gb_map_free(&seen);
}

TEST(samples_share_seeds_and_draws_repeat_by_repeat)
{
    for (int shares = 0; shares < 2; shares++) {
        gb_study *study = make_study((gb_batch){
            .params = PARAMS("wind=0:1"),
            .sampling = {.table = TABLE("unit,repeats\na,2\nb,3\n"), .shares_seeds = shares}});
        const uint64_t seed = study->calls->plan(study, 1).seed;
        const double wind = strtod(study->calls->plan(study, 1).values[1], NULL);
        for (uint32_t run = 0; run < 5; run++) {
            const gb_run_plan plan = study->calls->plan(study, run);
            const bool is_twin = run == 1 || (shares && run == 3);
            assert_string_equal(plan.values[0], run < 2 ? "a" : "b");
            assert_int_equal(plan.seed == seed, is_twin);
            assert_int_equal(strtod(plan.values[1], NULL) == wind, is_twin);
        }
        study->calls->destroy(study);
    }
}

TEST(two_of_runs_samples_and_repeats_settle_the_third)
{
    static const uint32_t cases[][3] = {{12, 4, 0}, {12, 0, 3}, {0, 4, 3}, {12, 4, 3}};
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        gb_study *study =
            make_study((gb_batch){.params = PARAMS("x=0:1"),
                                  .repeats = cases[i][2],
                                  .sampling = {.runs = cases[i][0], .samples = cases[i][1]}});
        assert_int_equal(study->runs, 12);
        double before = -1;
        for (uint32_t run = 0; run < 12; run++) {
            const double x = strtod(study->calls->plan(study, run).values[0], NULL);
            assert_int_equal(x == before, run % 3 != 0);
            before = x;
        }
        study->calls->destroy(study);
    }
    assert_refused((gb_batch){.repeats = 3, .sampling.runs = 10}, "no multiple of the 3 repeats");
    assert_refused((gb_batch){.repeats = 3, .sampling = {.runs = 9, .samples = 2}},
                   "are not 9 runs");
    assert_refused((gb_batch){.repeats = 65536, .sampling.samples = 65536}, "over the limit");
    assert_refused((gb_batch){.repeats = 3, .params = PARAMS("x=0:1")}, "add --samples");
    assert_refused((gb_batch){.sampling.shares_seeds = true}, "would be the same");
}

static gb_batch batch_of_table(const char *text)
{
    return (gb_batch){.sampling.table = {"samples.csv", text, strlen(text)}};
}

TEST(tables_as_people_save_them_give_the_clean_values)
{
    static const char *const tables[] = {
        "speed,unit\n1234.5,a b\n2,é\n",
        "\xef\xbb\xbfspeed,unit\r\n1234.5,a b\r\n\r\n,\r\n2,é",
        "sep=;\nspeed;unit\n1.234,5;a b\n2;\xe9\n",
        "speed;unit;;\n1 234,50;a b;;\n2;é;;\n",
        "Trial plan, May\n\nSpeed (m/s)\tUNIT\n1234.5\ta b\n2\té\n",
        "# note\nspeed, unit\n\"1,234.5\", a b\nspeed, unit\n2, é\n",
        ",speed,unit\n0,1234.5,a b\n1,2,é\n"};
    for (size_t i = 0; i < GB_COUNT_OF(tables); i++) {
        assert_string_equal(listing(make_study(batch_of_table(tables[i]))),
                            "speed|unit/1234.5|a b/2|é");
    }
    assert_string_equal(listing(make_study((gb_batch){.sampling.table = TABLE("\xff\xfex\0\n\0"
                                                                              "7\0")})),
                        "x/7");
}

static void assert_read_with_warning(const char *text, const char *warning, const char *expected)
{
    gb_study *study = make_study(batch_of_table(text));
    require(study->warnings.count == (warning ? 1 : 0));
    if (warning) {
        assert_contains(study->warnings.items[0], warning);
    }
    assert_string_equal(listing(study), expected);
}

TEST(what_is_guessed_about_a_table_is_warned_of)
{
    const char *title = "samples.csv:1: this is skipped as a title, and line 3 is";
    assert_read_with_warning("Plan\n\nspeed\n1\n", title, "speed/1");
    assert_read_with_warning("Speed\n\nspeed,x\n1,a\n", title, "speed|x/1|a");
    assert_read_with_warning("Plan,,\nof May,,\nx,y,z\n1,a,b\n", title, "x|y|z/1|a|b");
    assert_read_with_warning("Plan, May\n\nx;y\n1,5;a\n", title, "x|y/1.5|a");
    assert_read_with_warning("x\n\xe9\n", "if names look wrong, save it as UTF-8", "x/é");
    assert_read_with_warning("x\n\"1,200,300\"\n\"2,400,500\"\n",
                             ":2: '1,200,300' is passed as the number 1200300",
                             "x/1200300/2400500");
    assert_read_with_warning("x;y\n1.234,5;2,5\n", NULL, "x|y/1234.5|2.5");
    assert_read_with_warning("x\n192.168.100.200\n", NULL, "x/192.168.100.200");
    assert_read_with_warning("# note\n\nx,y\nauto,a\n1,b\n2,c\n", NULL, "x|y/auto|a/1|b/2|c");
    assert_read_with_warning("unit\na;b\n1;c\n", NULL, "unit/a;b/1;c");
}

TEST(a_tables_text_is_not_touched)
{
    assert_string_equal(listing(make_study(batch_of_table("speed;x\n1,5;1\nauto;2\n3;3\n"))),
                        "speed|x/1.5|1/auto|2/3|3");
    assert_string_equal(listing(make_study(batch_of_table(
                            "unit,id,pair (text)\n\" \"\"a\"\", $(b)\n\",007,\"1,5\"\n"
                            "=1+1,12345678901234567890,\n"))),
                        "unit|id|pair/ \"a\", $(b)\n|007|1,5/=1+1|12345678901234567890|");
}

TEST(doubtful_tables_are_refused_at_their_line)
{
    static const char *const cases[][2] = {
        {"", "empty"},
        {"speed\n", "samples.csv:1: no sample follows"},
        {"1,2\n3,4\n", "samples.csv:1: column 1 is headed '1': that is a number"},
        {"speed,speed\n1,2\n", "an earlier column"},
        {"speed,seed\n1,2\n", "set by the batch"},
        {"speed,unit\n1,a\n2\n", "samples.csv:3: the row has 1 of"},
        {"speed\n1,5\n", "samples.csv:2: the row has 2 cells"},
        {"speed,unit\n1,a\n,b\n", "samples.csv:3: the number for speed is missing"},
        {"speed;unit\n2;a\n1.500;b\n", "samples.csv:3: '1.500' can be read in two ways"},
        {"speed,unit\n\"1,500\",a\n", "two ways"},
        {"speed,unit\n\"1,5\",a\n", "two ways"},
        {"speed,unit\n100 200,a\n", "two ways"},
        {"speed,mass\nm/s,kg\n1,2\n3,4\n", "samples.csv:2: this row has words"},
        {"speed,unit\n1,\"a\n2,b\n", "samples.csv:2: a cell opens with a quote"},
        {"unit,speed\na,1\nb,2\nTotal,3\n", "samples.csv:4: 'Total' looks like"},
        {"speed\n1\n(0.75)\n2\n", "samples.csv:3: '(0.75)' cannot be read"},
        {"speed\n1\n#DIV/0!\n2\n", "cannot be read"},
        {"speed\n1\nNaN\n2\n", "cannot be read"},
        {"speed\n５\n", "cannot be read"},
        {"speed,repeats\n1,0\n", "samples.csv:2: repeats is '0'"}};
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        assert_refused(batch_of_table(cases[i][0]), cases[i][1]);
    }
    assert_refused((gb_batch){.params = PARAMS("x=1"), .sampling.table = TABLE("x\n1\n")}, "both");
    assert_refused((gb_batch){.sampling.table = TABLE("speed\n1\n2\0z\n")},
                   "remove the row, or save it as UTF-8");
}

/* Each run's worker, of three, or a star for any. */
static void assert_deployed(gb_batch_sampling sampling, bool has_lost_second, const char *expected)
{
    gb_study *study = make_study((gb_batch){.repeats = 2, .sampling = sampling});
    const gb_worker_measures workers[3] = {[1].is_lost = has_lost_second};
    uint32_t worker_of[8];
    char text[9] = "";
    require(study->runs <= GB_COUNT_OF(worker_of));
    assert_ok(study->calls->assign(study, workers, 3, worker_of, NULL));
    for (uint32_t run = 0; run < study->runs; run++) {
        text[run] = "012*"[GB_MIN(worker_of[run], 3)];
    }
    assert_string_equal(text, expected);
    assert_false(study->allows_takeover);
    study->calls->destroy(study);
}

TEST(samples_are_spread_dealt_or_mapped)
{
    assert_deployed((gb_batch_sampling){.samples = 4}, false, "********");
    assert_deployed((gb_batch_sampling){.samples = 4, .deployment = "sample"}, false, "00112200");
    assert_deployed((gb_batch_sampling){.samples = 4, .deployment = "sample"}, true, "00220022");
    assert_deployed((gb_batch_sampling){.samples = 4, .map = "2, 0,0,1"}, false, "22000011");
    assert_deployed((gb_batch_sampling){.samples = 4, .map = "1-3:2,0:1"}, false, "11222222");
    assert_deployed((gb_batch_sampling){.table = TABLE("x,worker\n5,2\n6,0\n")}, false, "2200");
}

TEST(maps_that_do_not_fit_are_refused)
{
    static const char *const cases[][2] = {
        {"0,1", "leaves out sample 2"},      {"0,1,0,1", "places sample 3"},
        {"0-2:0,1:1", "sample 1 twice"},     {"0,1,2", "mapped to worker 2"},
        {"0,1,", "cannot be read"},          {"0-2", "cannot be read"},
        {"0,0,4294967296", "cannot be read"}};
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        assert_refused((gb_batch){.jobs = 2, .sampling = {.samples = 3, .map = cases[i][0]}},
                       cases[i][1]);
    }
    assert_refused((gb_batch){.sampling.deployment = "manual"}, "needs a map");
    assert_refused((gb_batch){.sampling.deployment = "all"}, "use spread, sample or manual");

    gb_study *study = make_study((gb_batch){.sampling = {.samples = 1, .map = "1"}});
    assert_int_equal(study->workers, 2);
    uint32_t worker;
    assert_int_equal(study->calls->assign(study, &(gb_worker_measures){0}, 1, &worker, &error),
                     GB_ERR_INVALID_ARGUMENT);
    study->calls->destroy(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_reach_their_bounds_exactly),
        cmocka_unit_test(text_keeps_every_character),
        cmocka_unit_test(bad_parameters_are_refused_with_their_cause),
        cmocka_unit_test(draws_have_their_distributions_moments_and_are_uncorrelated),
        cmocka_unit_test(a_run_depends_only_on_the_seed_and_its_number),
        cmocka_unit_test(seeds_never_repeat),
        cmocka_unit_test(samples_share_seeds_and_draws_repeat_by_repeat),
        cmocka_unit_test(two_of_runs_samples_and_repeats_settle_the_third),
        cmocka_unit_test(tables_as_people_save_them_give_the_clean_values),
        cmocka_unit_test(what_is_guessed_about_a_table_is_warned_of),
        cmocka_unit_test(a_tables_text_is_not_touched),
        cmocka_unit_test(doubtful_tables_are_refused_at_their_line),
        cmocka_unit_test(samples_are_spread_dealt_or_mapped),
        cmocka_unit_test(maps_that_do_not_fit_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
