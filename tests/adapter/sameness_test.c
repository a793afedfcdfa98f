/* A federation of executors gives just what one gives alone. */
#include <inttypes.h>

#include "base/random.h"
#include "troupe.h"
#include "zoo.h"

static const char *const filters[] = {"adaptive", "broadcast", "grid", "fixed", "aru"};

static const zoo crowd = {.rovers = 24, .longest_rest = 3};
static const zoo hermits = {.rovers = 6, .longest_rest = 60};

static script zoo_script(const zoo *animals, uint64_t seed)
{
    /* Sums of a tenth are rounded, and those of 1 make ties. */
    return (script){describe_zoo, animals, &zoo_space, seed % 2 ? 0.1 : 1, seed};
}

static troupe some_troupe(uint64_t seed)
{
    gb_rng rng = {seed};
    troupe all = {.network = {.seed = seed}, .filter = filters[seed % GB_COUNT_OF(filters)]};
    all.network.latency_ns = gb_rng_below(&rng, 3) * 4 * GB_MILLISECOND;
    all.network.loss = 0.1 * (double)gb_rng_below(&rng, 3);
    all.threads = gb_rng_below(&rng, 4) == 0 ? 3 : 1;
    return all;
}

static void assert_same_as_alone(troupe *all, const script *play, double until)
{
    const outcome expected = perform_alone(play, until);
    const outcome found = stop_troupe(all);
    if (memcmp(&found, &expected, sizeof found) != 0) {
        print_message("seed %" PRIu64 "\n", play->seed);
    }
    assert_true(expected.events > 50);
    assert_same_outcome(found, expected);
}

static void compare_seeds(const zoo *animals, double lookaheads, uint64_t seeds)
{
    for (uint64_t seed = 0; seed < seeds * seed_multiplier(); seed++) {
        const script play = zoo_script(animals, seed);
        troupe all = some_troupe(seed);
        start_troupe(&all, &play, 1 + (uint32_t)(seed / 2 % 4));
        play_until(&all, lookaheads * play.lookahead);
        assert_same_as_alone(&all, &play, lookaheads * play.lookahead);
        for (uint32_t i = 0; i < all.count; i++) {
            assert_string_equal(all.players[i].warnings, "");
        }
        close_troupe(&all);
    }
}

TEST(a_busy_model_is_the_same_with_any_executors_threads_filter_and_network)
{
    compare_seeds(&crowd, 20, 20);
}

TEST(a_model_with_idle_gaps_is_the_same_too)
{
    compare_seeds(&hermits, 600, 20);
}

TEST(the_result_does_not_depend_on_where_the_calls_end)
{
    for (uint64_t seed = 0; seed < 8 * seed_multiplier(); seed++) {
        const script play = zoo_script(seed % 4 < 2 ? &crowd : &hermits, seed);
        const double end = (play.argument == &crowd ? 30 : 800) * play.lookahead;
        troupe all = some_troupe(seed);
        start_troupe(&all, &play, 3);
        gb_rng rng = {seed};
        for (int call = 1; call <= 20; call++) {
            double until[3];
            for (size_t i = 0; i < GB_COUNT_OF(until); i++) {
                until[i] = gb_rng_between(&rng, 0, end * call / 20);
            }
            play_for(&all, until, 0.5);
        }
        play_until(&all, end);
        assert_same_as_alone(&all, &play, end);
        close_troupe(&all);
    }
}

static void pause_one(troupe *all)
{
    const uint64_t chosen = gb_rng_below(all->context, 4 * (uint64_t)all->count);
    if (chosen < all->count) {
        gb_executor_pause(all->players[chosen].executor);
    }
}

TEST(pauses_change_nothing)
{
    for (uint64_t seed = 0; seed < 4 * seed_multiplier(); seed++) {
        const script play = zoo_script(&crowd, seed);
        troupe all = some_troupe(seed);
        all.interlude = pause_one;
        all.context = &(gb_rng){seed};
        start_troupe(&all, &play, 2);
        play_until(&all, 30 * play.lookahead);
        assert_same_as_alone(&all, &play, 30 * play.lookahead);
        close_troupe(&all);
    }
}

static void stop_those_that_have_ended(troupe *all)
{
    for (uint32_t i = 0; i < all->count; i++) {
        if (all->players[i].status == GB_OK && all->players[i].recorded.records > 0) {
            bow(&all->players[i], all->context);
        }
    }
}

TEST(one_that_ends_first_may_stop_at_once)
{
    for (uint64_t seed = 0; seed < 8 * seed_multiplier(); seed++) {
        const script play = zoo_script(&crowd, seed);
        outcome found = {0};
        troupe all = {.network = {seed, GB_MILLISECOND, .loss = 0.2},
                      .interlude = stop_those_that_have_ended,
                      .context = &found};
        start_troupe(&all, &play, 3);
        play_until(&all, 10 * play.lookahead);
        assert_same_outcome(found, perform_alone(&play, 10 * play.lookahead));
        close_troupe(&all);
    }
}

TEST(executors_can_stop_and_start_again)
{
    script play = zoo_script(&crowd, 2);
    troupe all = {.network = {.latency_ns = GB_MILLISECOND}};
    start_troupe(&all, &play, 2);
    play_until(&all, 10);
    assert_same_as_alone(&all, &play, 10);

    play.seed = 4;
    for (uint32_t i = 0; i < all.count; i++) {
        assert_ok(gb_executor_start(all.players[i].executor, play.seed, NULL));
    }
    play_until(&all, 10);
    assert_same_as_alone(&all, &play, 10);
    close_troupe(&all);
}

TEST(one_may_start_again_before_another_has_ended)
{
    script play = zoo_script(&crowd, 2);
    troupe all = {.network = {.latency_ns = GB_MILLISECOND}};
    start_troupe(&all, &play, 2);
    player *quick = &all.players[0];
    player *slow = &all.players[1];
    play_until(&all, 10);

    outcome first = {0};
    bow(quick, &first);
    assert_ok(gb_executor_start(quick->executor, 4, NULL));
    assert_ok(gb_netsim_run_until(all.net, gb_netsim_now_ns(all.net) + GB_SECOND, NULL));
    assert_int_equal(gb_executor_run(slow->executor, 11, 1000, NULL), GB_ERR_LOST);
    assert_int_equal(gb_executor_run(quick->executor, 10, 1000, &quick->error), GB_TIMEOUT);
    assert_contains(quick->error.message, "1 of 2 executors have started");
    bow(slow, &first);
    assert_same_outcome(first, perform_alone(&play, 10));

    play.seed = 4;
    assert_ok(gb_executor_start(slow->executor, play.seed, NULL));
    play_until(&all, 10);
    assert_same_as_alone(&all, &play, 10);
    close_troupe(&all);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_busy_model_is_the_same_with_any_executors_threads_filter_and_network),
        cmocka_unit_test(a_model_with_idle_gaps_is_the_same_too),
        cmocka_unit_test(the_result_does_not_depend_on_where_the_calls_end),
        cmocka_unit_test(pauses_change_nothing),
        cmocka_unit_test(one_that_ends_first_may_stop_at_once),
        cmocka_unit_test(executors_can_stop_and_start_again),
        cmocka_unit_test(one_may_start_again_before_another_has_ended),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
