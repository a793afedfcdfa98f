/* Running ahead, made certain: a laggard holds one thread at time 0, until a runner on the other
 * has passed the end of the window. The laggard may then send to the runner's past. */
#include <sched.h>
#include <stdatomic.h>

#include "actor.h"
#include "base/clock.h"
#include "base/numbers.h"
#include "reference.h"
#include "support/testing.h"

enum {
    LAGGARD = 1,
    RUNNER = 2
};

#define PATIENCE_NS                                                                                \
    UINT64_C(30000000000) /* Only so that a fault fails the test, and does not hang. */
#define STRAGGLER_TIME 1.25
#define RUNNER_TIME 1.5

static struct stage {
    bool is_holding;
    bool sends_straggler;
    void (*deed)(gb_entity *self); /* The runner's, unless the straggler has come first. */
} stage;

static atomic_int deeds;

static void take_places(gb_entity *self)
{
    if (self->id.value == LAGGARD) {
        wake_after(self, 0);
    } else {
        wake_after(self, RUNNER_TIME);
        gb_entity_send(self, &(gb_new_event){.output = GB_TIMER,
                                             .delay = 5,
                                             .ticket = &((actor *)self->state)->ticket});
    }
}

static void lag(gb_entity *self)
{
    const uint64_t deadline_ns = gb_clock_now_ns() + PATIENCE_NS;
    while (stage.is_holding && atomic_load_explicit(&deeds, memory_order_relaxed) == 0) {
        if (gb_clock_now_ns() > deadline_ns) {
            gb_entity_fail(self, "the runner has not run ahead");
            return;
        }
        sched_yield();
    }
    if (stage.sends_straggler) {
        say_to(self, RUNNER, STRAGGLER_TIME);
    }
}

static void play(gb_entity *self, const gb_event *event)
{
    (void)event;
    const actor *a = self->state;
    if (self->now == 0) {
        lag(self);
    } else if (self->now == RUNNER_TIME && a->handled == 1) {
        stage.deed(self);
        atomic_fetch_add_explicit(&deeds, 1, memory_order_relaxed);
    }
    const uint64_t seen[] = {a->handled, gb_entity_random(self)};
    gb_entity_record(self, seen, sizeof seen);
}

static const script race = {take_places, play};

static gb_executor_totals race_with(void (*deed)(gb_entity *self), bool sends_straggler)
{
    const trial t = actor_trial(&race, 2);
    const gb_executor_options options = setup(2, GB_POLICY_ON, GB_POLICY_OFF);
    stage = (struct stage){.sends_straggler = sends_straggler, .deed = deed};
    outcome expected = run_reference(&t);
    stage.is_holding = true;
    deeds = 0;
    outcome actual = run_trial(&t, options);
    assert_same_outcome(&actual, &expected, &t, options);
    free_outcome(&actual);
    free_outcome(&expected);
    return actual.totals;
}

static void address_laggard(gb_entity *self)
{
    say_to(self, LAGGARD, 1);
}

static void publish(gb_entity *self)
{
    gb_entity_send(self, &(gb_new_event){.output = SAY, .delay = 1});
}

static void set_timers(gb_entity *self)
{
    wake_after(self, 0);
    wake_after(self, 0.125);
    wake_after(self, 4);
}

static void cancel_timer(gb_entity *self)
{
    gb_entity_cancel(self, &((actor *)self->state)->ticket);
}

static void spawn_child(gb_entity *self)
{
    static const script chatterer = {.create = address_laggard};
    gb_entity_spawn(self, "actor", NULL, &chatterer);
}

static void delete_self(gb_entity *self)
{
    gb_entity_delete(self, self->id);
}

static void break_lookahead(gb_entity *self)
{
    say_to(self, LAGGARD, 0.5);
}

static void give_up(gb_entity *self)
{
    gb_entity_fail(self, "the straggler has not come");
}

TEST(what_is_done_ahead_stands_if_no_straggler_comes)
{
    void (*const all[])(gb_entity *) = {address_laggard, publish, set_timers, cancel_timer};
    for (size_t i = 0; i < GB_COUNT_OF(all); i++) {
        const gb_executor_totals totals = race_with(all[i], false);
        assert_true(totals.ran_ahead > totals.rolled_back);
        assert_int_equal(deeds, 1);
    }
}

TEST(a_straggler_undoes_what_was_done_ahead)
{
    void (*const all[])(gb_entity *) = {address_laggard, publish, set_timers, cancel_timer};
    for (size_t i = 0; i < GB_COUNT_OF(all); i++) {
        assert_true(race_with(all[i], true).rolled_back > 0);
    }
}

TEST(a_birth_or_a_death_ahead_happens_only_if_no_straggler_comes)
{
    assert_int_equal(race_with(spawn_child, false).entities, 3);
    assert_int_equal(race_with(spawn_child, true).entities, 2);
    assert_int_equal(race_with(delete_self, false).entities, 1);
    assert_int_equal(race_with(delete_self, true).entities, 2);
}

TEST(a_failure_ahead_counts_only_if_no_straggler_comes)
{
    race_with(break_lookahead, true);
    race_with(give_up, true);

    const trial t = actor_trial(&race, 2);
    stage.sends_straggler = false;
    deeds = 0;
    assert_contains(failure_of(&t, setup(2, GB_POLICY_ON, GB_POLICY_OFF)).message,
                    "the straggler has not come");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_done_ahead_stands_if_no_straggler_comes),
        cmocka_unit_test(a_straggler_undoes_what_was_done_ahead),
        cmocka_unit_test(a_birth_or_a_death_ahead_happens_only_if_no_straggler_comes),
        cmocka_unit_test(a_failure_ahead_counts_only_if_no_straggler_comes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
