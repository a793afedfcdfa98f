#include <math.h>
#include <stdio.h>
#include <string.h>

#include "../cli/shell.h"
#include "base/random.h"
#include "batch/swarm/swarm.h"

enum {
    MOST_AXES = 16,
    MOST_ROUND = 256
};

typedef double model(const double *x, uint32_t axes, uint64_t seed);

#define MODEL(name)                                                                                \
    static double name(const double *x, __attribute__((unused)) uint32_t axes,                     \
                       __attribute__((unused)) uint64_t seed)

/* These two are 0 where every x is 1. */
MODEL(sphere)
{
    double sum = 0;
    for (uint32_t a = 0; a < axes; a++) {
        sum += (x[a] - 1) * (x[a] - 1);
    }
    return sum;
}

MODEL(rosenbrock)
{
    return 100 * pow(x[1] - x[0] * x[0], 2) + pow(1 - x[0], 2);
}

MODEL(noisy_sphere)
{
    gb_rng rng = {seed};
    double noise = 0; /* Nearly normal, with a deviation of 2. */
    for (int term = 0; term < 12; term++) {
        noise += gb_rng_between(&rng, -1, 1);
    }
    return sphere(x, axes, seed) + noise;
}

static gb_batch batch_of(const char **params)
{
    gb_batch batch = {.seed = 1, .params.items = params, .swarm.minimize = "cost"};
    while (params[batch.params.count]) {
        batch.params.count++;
    }
    return batch;
}

#define BATCH(...) batch_of((const char *[]){__VA_ARGS__, NULL})

static gb_study *create(const gb_batch *batch)
{
    gb_study *study = NULL;
    gb_error err;
    if (gb_swarm_create(batch, &study, &err) != GB_OK) {
        fail_msg("%s", err.message);
    }
    require(study);
    return study;
}

typedef struct found {
    double value; /* NAN if there is none. */
    double x[MOST_AXES];
    uint64_t digest; /* Of every run's seed and parameters. */
} found;

static void read_point(const gb_study *study, const char *const *values, double *x)
{
    require(study->parameters <= MOST_AXES);
    for (uint32_t a = 0; a < study->parameters; a++) {
        x[a] = strtod(values[a], NULL);
    }
}

/* Plays the director. The runs of a round end in an order that comes from `shuffle`. */
static found play(gb_study *study, model *evaluate, uint64_t shuffle)
{
    found result = {.value = NAN};
    gb_rng rng = {shuffle};
    for (uint32_t start = 0, count; start < study->runs; start += count) {
        count = study->released - start;
        require(study->round_start == start && count > 0 && count <= MOST_ROUND);
        uint32_t order[MOST_ROUND] = {0};
        for (uint32_t i = 0; i < count; i++) {
            const uint64_t other = gb_rng_below(&rng, i + 1);
            order[i] = order[other];
            order[other] = start + i;
        }
        for (uint32_t i = 0; i < count; i++) {
            const gb_run_plan plan = study->calls->plan(study, order[i]);
            double x[MOST_AXES] = {0};
            read_point(study, plan.values, x);
            result.digest += gb_hash_bytes(gb_hash(order[i], plan.seed), x, sizeof x);
            study->calls->record(study, order[i], evaluate(x, study->parameters, plan.seed));
        }
    }
    const char *const *values;
    if (study->calls->best(study, &result.value, &values)) {
        read_point(study, values, result.x);
    }
    return result;
}

static found search(gb_batch batch, uint64_t seed, model *evaluate)
{
    batch.seed = seed;
    gb_study *study = create(&batch);
    const found result = play(study, evaluate, 0);
    study->calls->destroy(study);
    return result;
}

TEST(the_defaults_find_the_minima_of_the_sphere_and_of_rosenbrock)
{
    for (uint64_t seed = 1; seed <= 10 * seed_multiplier(); seed++) {
        found best = search(BATCH("a=-5:5", "b=-100:30", "c=0:2", "d=-5:5"), seed, sphere);
        assert_true(best.value < 1e-12 && fabs(best.x[1] - 1) < 1e-6);
        best = search(BATCH("x=-2:2", "y=-2:2"), seed, rosenbrock);
        assert_true(best.value < 1e-6 && fabs(best.x[0] - 1) < 1e-2 && fabs(best.x[1] - 1) < 1e-2);
    }
}

TEST(it_copes_with_more_parameters_than_a_full_quadratic_allows)
{
    const gb_batch batch =
        BATCH("a=-5:5", "b=-5:5", "c=-5:5", "d=-5:5", "e=-5:5", "f=-5:5", "g=-5:5", "h=-5:5",
              "i=-5:5", "j=-5:5", "k=-5:5", "l=-5:5", "m=-5:5", "n=-5:5");
    assert_true(search(batch, 1, sphere).value < 1e-9);
}

TEST(an_optimum_on_a_bound_is_found_exactly)
{
    for (uint64_t seed = 1; seed <= 3 * seed_multiplier(); seed++) {
        gb_batch batch = BATCH("x=1.1:7", "y=-3:0.3", "z=-5:5");
        found best = search(batch, seed, sphere);
        assert_true(best.x[0] == 1.1 && best.x[1] == 0.3 && fabs(best.x[2] - 1) < 1e-5);
        batch.swarm = (gb_batch_swarm){.maximize = "cost"};
        best = search(batch, seed, sphere);
        assert_true(best.x[0] == 7 && best.x[1] == -3 && best.x[2] == -5 && best.value == 88);
    }
}

MODEL(mixed)
{
    require(x[0] == floor(x[0]) && x[2] == 42);
    return fabs(x[0] - 17.3) + fabs(x[1] - 20) + pow(log10(x[3]) + 4, 2);
}

TEST(whole_numbers_choices_fixed_values_and_logarithms_can_be_mixed)
{
    const found best = search(
        BATCH("n=int:-50:50", "c=choice:10,20,40", "f=value:42", "r=loguniform:1e-9:1"), 1, mixed);
    assert_true(best.x[0] == 17 && best.x[1] == 20 && fabs(best.x[3] / 1e-4 - 1) < 0.01);
}

MODEL(tiny_on_a_pedestal)
{
    return 1e-200 * (1000 + sphere(x, axes, seed));
}

MODEL(flat)
{
    return 0 * x[0] + 5;
}

MODEL(vast)
{
    return x[0] < 0 ? -1.7e308 : 1.7e308;
}

TEST(the_scale_of_the_objective_does_not_matter)
{
    const gb_batch batch = BATCH("x=-5:5", "y=-5:5");
    assert_true(fabs(search(batch, 1, tiny_on_a_pedestal).x[0] - 1) < 1e-4);
    assert_true(search(batch, 1, flat).value == 5);
    assert_true(search(batch, 1, vast).value == -1.7e308);
}

TEST(repeats_see_through_noise_and_shared_seeds_cancel_it)
{
    gb_batch batch = BATCH("x=-5:5", "y=-5:5");
    batch.swarm.iterations = 15;
    double once = 0;
    double repeated = 0;
    for (uint64_t seed = 1; seed <= 10 * seed_multiplier(); seed++) {
        batch.repeats = 1;
        once += sphere(search(batch, seed, noisy_sphere).x, 2, 0);
        batch.repeats = 16;
        repeated += sphere(search(batch, seed, noisy_sphere).x, 2, 0);
    }
    assert_true(repeated < once * 0.75);
    batch.repeats = 2;
    batch.sampling.shares_seeds = true;
    assert_true(sphere(search(batch, 1, noisy_sphere).x, 2, 0) < 1e-9);
}

MODEL(mostly_failing)
{
    return x[0] < 0.5 ? (double)NAN : x[0] > 1.5 ? -(double)INFINITY : sphere(x, axes, seed);
}

MODEL(always_failing)
{
    return x[0] * (double)NAN;
}

TEST(a_failed_run_is_never_the_best)
{
    const gb_batch batch = BATCH("x=-20:20", "y=-5:5");
    for (uint64_t seed = 1; seed <= 5 * seed_multiplier(); seed++) {
        const found best = search(batch, seed, mostly_failing);
        assert_true(best.value >= 0 && best.value < 1e-6);
    }
    assert_true(isnan(search(batch, 1, always_failing).value));
}

MODEL(coarse) /* With many ties. */
{
    return seed % 7 == 0 ? (double)NAN : floor(noisy_sphere(x, axes, seed));
}

TEST(the_search_depends_on_the_seed_and_not_on_the_order_in_which_runs_end)
{
    model *const models[] = {coarse, noisy_sphere};
    gb_batch batch = BATCH("x=-5:5", "y=-5:5");
    batch.repeats = 3;
    for (size_t m = 0; m < GB_COUNT_OF(models); m++) {
        const found first = search(batch, batch.seed, models[m]);
        gb_study *study = create(&batch);
        const found second = play(study, models[m], 99);
        study->calls->destroy(study);
        assert_memory_equal(&first, &second, sizeof first);
        assert_true(search(batch, 2, models[m]).digest != first.digest);
    }
}

TEST(the_history_has_the_means_of_particles_with_enough_results)
{
    gb_batch batch = BATCH("x=0:1");
    batch.repeats = 3;
    batch.swarm = (gb_batch_swarm){.maximize = "kills", .particles = 3, .iterations = 2};
    gb_study *study = create(&batch);
    const double values[] = {1, 2, 3, NAN, 90, NAN, 7, NAN, 9, 1, 1, 1, 5, 5, 5, 2, 2, 2};
    assert_int_equal(study->runs, GB_COUNT_OF(values));
    const double third = strtod(study->calls->plan(study, 6).values[0], NULL);
    for (uint32_t run = 0; run < study->runs; run++) {
        study->calls->record(study, run, values[run]);
    }
    uint32_t count;
    const gb_swarm_step *steps = gb_swarm_history(study, &count);
    assert_int_equal(count, 2);
    assert_true(steps[0].best == 8 && steps[0].iteration_best == 8 && steps[0].median == 5);
    assert_true(steps[1].best == 8 && steps[1].iteration_best == 5 && steps[1].median == 2);
    assert_true(steps[0].failed == 1 && steps[1].failed == 0 && steps[0].spread > 0);
    double value;
    const char *const *params;
    require(study->calls->best(study, &value, &params));
    assert_true(value == 8 && strtod(params[0], NULL) == third);
    study->calls->destroy(study);
}

/* The counts of runs for three workers, as "A,B,C". */
static void assert_shares(gb_batch_swarm options, const gb_worker_measures workers[3],
                          const char *expected)
{
    gb_batch batch = BATCH("x=0:1");
    batch.swarm = options;
    batch.swarm.minimize = "cost";
    gb_study *study = create(&batch);
    assert_true(study->allows_takeover == (!options.sharing && !options.shares));
    uint32_t worker_of[MOST_ROUND];
    assert_ok(study->calls->assign(study, workers, 3, worker_of, NULL));
    unsigned counts[3] = {0};
    for (uint32_t run = 0; run < study->released; run++) {
        require(worker_of[run] < 3);
        counts[worker_of[run]]++;
    }
    char text[64];
    snprintf(text, sizeof text, "%u,%u,%u", counts[0], counts[1], counts[2]);
    assert_string_equal(text, expected);
    study->calls->destroy(study);
}

TEST(runs_are_shared_first_by_the_machines_then_by_their_times)
{
    gb_worker_measures workers[3] = {{.speed = 4000, .free_cpu = 0.25, .free_bytes = 1e9},
                                     {.speed = 2000, .free_cpu = 0.25, .free_bytes = 1e9},
                                     {.speed = 2000, .free_cpu = 0.5, .free_bytes = 6e9}};
    /* The first has 1/2 of the speed, 1/4 of the CPU and 1/8 of the memory: 7/24 on average. */
    assert_shares((gb_batch_swarm){.particles = 240}, workers, "70,50,120");
    assert_shares((gb_batch_swarm){.weights = "1,0,0"}, workers, "8,4,4");
    assert_shares((gb_batch_swarm){.particles = 24, .weights = "2,1,0"}, workers, "10,6,8");

    workers[0] = (gb_worker_measures){.runs = 9, .seconds = 9, .round_runs = 2, .round_seconds = 6};
    workers[1] = (gb_worker_measures){.runs = 5, .seconds = 5};
    assert_shares((gb_batch_swarm){.particles = 24}, workers, "4,12,8");
    /* The exact shares are 0.5, 1.5 and 1. To round the first up would take 3 s, not 2. */
    assert_shares((gb_batch_swarm){.particles = 3}, workers, "0,2,1");
    workers[1].is_lost = true;
    assert_shares((gb_batch_swarm){0}, workers, "8,0,8");
    assert_shares((gb_batch_swarm){0}, (gb_worker_measures[3]){0}, "6,5,5");
}

TEST(even_and_manual_shares_ignore_the_measures)
{
    gb_worker_measures workers[3] = {{.runs = 100, .seconds = 1}, {.runs = 1, .seconds = 1}};
    assert_shares((gb_batch_swarm){.sharing = "even"}, workers, "6,5,5");
    assert_shares((gb_batch_swarm){.shares = "2,11,3"}, workers, "2,11,3");
    assert_shares((gb_batch_swarm){.sharing = "manual", .shares = "0, 0.75, 0.25"}, workers,
                  "0,12,4");
    workers[1].is_lost = true;
    assert_shares((gb_batch_swarm){.shares = "0,1,0"}, workers, "8,0,8");
}

TEST(a_swarm_that_makes_no_sense_is_refused_with_the_remedy)
{
    static const struct {
        const char *param;
        gb_batch_swarm options;
        const char *message;
    } cases[] = {
        {"x=0:1", {0}, "--minimize cost"},
        {"x=0:1", {.minimize = "a", .maximize = "b"}, "not both"},
        {"x=normal:0:1", {.minimize = "a"}, "x=LOW:HIGH"},
        {"x=value:3", {.minimize = "a"}, "nothing to vary"},
        {"x=0:1", {.minimize = "a", .particles = 1}, "from 2 to 10000"},
        {"x=0:1", {.minimize = "a", .iterations = 1U << 28}, "4294967296 runs"},
        {"x=0:1", {.minimize = "a", .sharing = "fair"}, "auto, even or manual"},
        {"x=0:1", {.minimize = "a", .sharing = "manual"}, "--shares 12,4"},
        {"x=0:1", {.minimize = "a", .sharing = "even", .shares = "1,1"}, "for manual"},
        {"x=0:1", {.minimize = "a", .sharing = "even", .weights = "1,1,1"}, "for automatic"},
        {"x=0:1", {.minimize = "a", .shares = "1,2,3"}, "--jobs 3"},
        {"x=0:1", {.minimize = "a", .shares = "1,"}, "not '1,'"},
        {"x=0:1", {.minimize = "a", .shares = "1,-1"}, "not '1,-1'"},
        {"x=0:1", {.minimize = "a", .shares = "nan,1"}, "not 'nan,1'"},
        {"x=0:1", {.minimize = "a", .shares = "0,0"}, "only zeros"},
        {"x=0:1", {.minimize = "a", .weights = "1,1"}, "three numbers"},
    };
    for (size_t c = 0; c < GB_COUNT_OF(cases); c++) {
        gb_batch batch = BATCH(cases[c].param);
        batch.jobs = 2;
        batch.swarm = cases[c].options;
        gb_study *study;
        gb_error err;
        assert_int_equal(gb_swarm_create(&batch, &study, &err), GB_ERR_INVALID_ARGUMENT);
        assert_contains(err.message, cases[c].message);
    }
}

static double best_value(outcome ended)
{
    json_t *summary = json_of(ended);
    assert_int_equal(number_at(summary, "failed"), 0);
    const json_t *value = json_object_get(json_object_get(summary, "best"), "value");
    require(json_is_number(value));
    const double number = json_number_value(value);
    json_decref(summary);
    return number;
}

TEST(the_command_searches_alike_with_any_workers_and_sharing_and_after_a_kill)
{
    /* The run that KILL_AT names kills the director, once. */
    write_file("model.sh",
               "if [ \"$1\" = \"$KILL_AT\" ]; then kill -9 \"$(cat \"$PID_FILE\")\"; exit 1; fi\n"
               "exec awk -v x=\"$2\" 'BEGIN { printf \"{\\\"cost\\\": %.17g}\", (x - 1) ^ 2 }'\n");
    static const char swarm[] = "guardband batch pso --minimize cost --param x=-5:5 --particles 6 "
                                "--iterations 5 --json";
    static const char command[] = "-- sh model.sh {run} {x}";
    assert_true(best_value(run("%s --out one --jobs 1 %s", swarm, command)) < 1e-9);
    expect(0, run("%s --out three --jobs 3 %s", swarm, command));
    expect(0, run("%s --out manual --shares 5,1,2 %s", swarm, command));
    expect(137, run("KILL_AT=15 PID_FILE=$PWD/pid sh -c 'echo $$ >pid; exec %s --out killed "
                    "--jobs 2 %s'",
                    swarm, command));
    expect(0, run("guardband batch resume killed"));
    expect(0, run("for d in three manual killed; do cmp one/results.csv $d/results.csv || exit; "
                  "done"));
}

TEST(the_swarm_finds_a_band_as_cheap_as_tune_does)
{
    expect(0,
           run("guardband run tank-battle --entities 16 --duration 120 --write-trace moves.csv"));
    json_t *tuned = json_of(run("guardband tune moves.csv --filter fixed --json"));
    const double cheapest = (double)number_at(json_object_get(tuned, "best"), "cost");
    json_decref(tuned);
    const double cost = best_value(
        run("guardband batch pso --out bands --minimize cost --param band=10:2000 --particles 8 "
            "--iterations 6 --json -- guardband run trace moves.csv --filter fixed --band {band} "
            "--json"));
    assert_true(cost <= 1.02 * cheapest);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_defaults_find_the_minima_of_the_sphere_and_of_rosenbrock),
        cmocka_unit_test(it_copes_with_more_parameters_than_a_full_quadratic_allows),
        cmocka_unit_test(an_optimum_on_a_bound_is_found_exactly),
        cmocka_unit_test(whole_numbers_choices_fixed_values_and_logarithms_can_be_mixed),
        cmocka_unit_test(the_scale_of_the_objective_does_not_matter),
        cmocka_unit_test(repeats_see_through_noise_and_shared_seeds_cancel_it),
        cmocka_unit_test(a_failed_run_is_never_the_best),
        cmocka_unit_test(the_search_depends_on_the_seed_and_not_on_the_order_in_which_runs_end),
        cmocka_unit_test(the_history_has_the_means_of_particles_with_enough_results),
        cmocka_unit_test(runs_are_shared_first_by_the_machines_then_by_their_times),
        cmocka_unit_test(even_and_manual_shares_ignore_the_measures),
        cmocka_unit_test(a_swarm_that_makes_no_sense_is_refused_with_the_remedy),
        cmocka_unit_test(the_command_searches_alike_with_any_workers_and_sharing_and_after_a_kill),
        cmocka_unit_test(the_swarm_finds_a_band_as_cheap_as_tune_does),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, remove_scratch_directory);
}
