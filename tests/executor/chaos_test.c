/* However the executor runs the chaotic model, the outcome is the reference's. */
#include "base/random.h"
#include "chaos.h"
#include "haste.h"
#include "reference.h"
#include "support/testing.h"

/* A hurried run has many recesses, and each of those undoes all that has run ahead. */
static trial prepare(uint64_t seed)
{
    static const uint64_t hastes[] = {100, 10, 1};
    hasten_clock(hastes[gb_mix(seed) % 3]);
    return chaos_trial(seed);
}

static void check(outcome *actual, const outcome *expected, const trial *t,
                  gb_executor_options options)
{
    assert_same_outcome(actual, expected, t, options);
    assert_int_equal(chaos_seen.living, 0);
    assert_int_equal(chaos_seen.mistakes, 0);
    if (options.run_ahead == GB_POLICY_OFF) {
        assert_int_equal(actual->totals.ran_ahead, 0);
    }
    if (options.balance == GB_POLICY_OFF) {
        assert_int_equal(actual->totals.migrations, 0);
    }
    free_outcome(actual);
}

/* Gives the totals of the last setup. */
static gb_executor_totals compare(trial t, const gb_executor_options *setups, size_t count)
{
    gb_executor_totals totals = {0};
    outcome expected = run_reference(&t);
    assert_true(expected.totals.events > 300);
    for (size_t i = 0; i < count; i++) {
        outcome actual = run_trial(&t, setups[i]);
        totals = actual.totals;
        check(&actual, &expected, &t, setups[i]);
    }
    free_outcome(&expected);
    return totals;
}

TEST(one_thread_follows_the_rules_of_the_reference)
{
    const gb_executor_options alone = setup(1, GB_POLICY_OFF, GB_POLICY_OFF);
    for (uint64_t seed = 0; seed < 20 * seed_multiplier(); seed++) {
        compare(prepare(seed), &alone, 1);
    }
}

TEST(threads_and_policies_change_nothing)
{
    gb_executor_options setups[SETUPS];
    for (size_t i = 0; i < SETUPS; i++) {
        setups[i] = nth_setup(i);
    }
    for (uint64_t seed = 0; seed < TEMPERS * seed_multiplier(); seed++) {
        compare(prepare(1000000 + seed), setups, SETUPS);
    }
}

/* Chance decides how often each happens, so it goes on until it has seen enough of all. */
TEST(running_ahead_and_moving_at_every_chance_changes_nothing)
{
    gb_executor_totals sum = {0};
    for (uint64_t seed = 0; seed < 40 * seed_multiplier() || sum.migrations < 500 ||
                            sum.rolled_back < 500 || sum.ran_ahead - sum.rolled_back < 500;
         seed++) {
        require(seed < 1000 * seed_multiplier());
        const gb_executor_options eager =
            setup(2 + (uint32_t)(seed % 3), GB_POLICY_ON, GB_POLICY_ON);
        const gb_executor_totals totals = compare(prepare(2000000 + seed), &eager, 1);
        sum.migrations += totals.migrations;
        sum.ran_ahead += totals.ran_ahead;
        sum.rolled_back += totals.rolled_back;
    }
}

TEST(windows_that_are_cut_short_in_a_crowd_change_nothing)
{
    const gb_executor_options setups[] = {setup(2, GB_POLICY_ON, GB_POLICY_ON),
                                          setup(1, GB_POLICY_OFF, GB_POLICY_OFF)};
    for (uint64_t seed = 0; seed < seed_multiplier(); seed++) {
        trial t = chaos_trial(5000000 + seed * TEMPERS);
        hasten_clock(1000);
        t.populations[1].count = t.populations[2].count = 120;
        t.until = 10 * t.lookahead;
        assert_true(compare(t, setups, 2).windows > 10);
    }
}

/* A step, a pause or a stretch of time, none of which passes the end. */
static void run_a_piece(gb_executor *executor, const trial *t, gb_rng *rng)
{
    const double before = totals_of(executor).time;
    const double until = before + t->lookahead * (double)gb_rng_below(rng, 40) / 16;
    const uint64_t choice = gb_rng_below(rng, 4);
    if (choice == 0) {
        gb_executor_pause(executor);
    }
    gb_error err;
    const gb_status status = choice == 1 ? gb_executor_step(executor, &err)
                                         : gb_executor_run(executor, until, GB_WAIT_FOREVER, &err);
    if (status != GB_ERR_CANCELLED) {
        assert_succeeded(status, &err);
        assert_true(choice == 1 || totals_of(executor).time == until);
    }
    assert_true(totals_of(executor).time >= before);
}

static void run_in_pieces(gb_executor *executor, const trial *t, gb_rng *rng)
{
    chaos_seen.pausing = executor;
    while (totals_of(executor).time < t->until - 5 * t->lookahead) {
        run_a_piece(executor, t, rng);
    }
    chaos_seen.pausing = NULL;
    while (gb_executor_run(executor, t->until, GB_WAIT_FOREVER, NULL) == GB_ERR_CANCELLED) {
    }
}

TEST(a_run_in_pieces_and_a_second_run_are_the_same_as_one_whole)
{
    for (uint64_t seed = 0; seed < SETUPS * seed_multiplier(); seed++) {
        const trial t = prepare(3000000 + seed);
        const gb_executor_options options = nth_setup(seed);
        outcome expected = run_reference(&t);
        outcome actual = {0};
        gb_executor *executor = describe(&t, options, &actual);

        assert_ok(gb_executor_start(executor, t.seed, NULL));
        run_in_pieces(executor, &t, &(gb_rng){seed});
        finish(executor, &t, &actual);
        check(&actual, &expected, &t, options);

        assert_ok(gb_executor_start(executor, t.seed, NULL));
        finish(executor, &t, &actual);
        check(&actual, &expected, &t, options);
        gb_executor_destroy(executor);
        free_outcome(&expected);
    }
}

TEST(a_paused_run_has_run_every_event_before_its_time_and_no_other)
{
    for (uint64_t seed = 0; seed < SETUPS * seed_multiplier(); seed++) {
        trial t = prepare(4000000 + seed);
        const gb_executor_options options = nth_setup(seed);
        outcome actual = {0};
        gb_executor *executor = describe(&t, options, &actual);
        chaos_seen.pausing = executor;
        assert_ok(gb_executor_start(executor, t.seed, NULL));
        const double far_off = 100 * t.until;
        assert_int_equal(gb_executor_run(executor, far_off, GB_WAIT_FOREVER, NULL),
                         GB_ERR_CANCELLED);
        chaos_seen.pausing = NULL;
        actual.totals = totals_of(executor);
        gb_executor_destroy(executor);

        t.until = actual.totals.time;
        outcome expected = run_reference(&t);
        check(&actual, &expected, &t, options);
        free_outcome(&expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_thread_follows_the_rules_of_the_reference),
        cmocka_unit_test(threads_and_policies_change_nothing),
        cmocka_unit_test(running_ahead_and_moving_at_every_chance_changes_nothing),
        cmocka_unit_test(windows_that_are_cut_short_in_a_crowd_change_nothing),
        cmocka_unit_test(a_run_in_pieces_and_a_second_run_are_the_same_as_one_whole),
        cmocka_unit_test(a_paused_run_has_run_every_event_before_its_time_and_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
