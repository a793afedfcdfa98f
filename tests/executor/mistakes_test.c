/* A handler's mistake ends the run, with one message for any threads and policies. */
#include <math.h>

#include "actor.h"
#include "base/numbers.h"
#include "support/testing.h"

enum {
    ACTORS = 8
};

static void (*misdeed)(gb_entity *self);

/* Each entity commits it. The first in the order of events is the sixth, at time 2.5. */
static void await_turn(gb_entity *self)
{
    wake_after(self, self->id.value < 6 ? 2.75 : 2.5);
}

static void commit_misdeed(gb_entity *self, const gb_event *event)
{
    if (event->input == GB_TIMER && self->now < 3) {
        misdeed(self);
    }
}

static const script culprit = {await_turn, commit_misdeed};

static gb_error failure_in_handler(void (*mistake)(gb_entity *self))
{
    misdeed = mistake;
    const trial t = actor_trial(&culprit, ACTORS);
    const gb_error alone = failure_of(&t, setup(1, GB_POLICY_OFF, GB_POLICY_OFF));
    assert_contains(alone.message, "actor[5]");
    assert_contains(alone.message, "2.5");
    for (uint32_t threads = 2; threads <= ACTORS; threads *= 2) {
        const gb_error parallel = failure_of(&t, setup(threads, GB_POLICY_ON, GB_POLICY_ON));
        assert_string_equal(parallel.message, alone.message);
        assert_int_equal(parallel.code, alone.code);
    }
    return alone;
}

static gb_new_event bad_event;

static void send_bad_event(gb_entity *self)
{
    gb_entity_send(self, &bad_event);
}

static void assert_send_fails(gb_new_event event, const char *part)
{
    bad_event = event;
    assert_contains(failure_in_handler(send_bad_event).message, part);
}

TEST(a_broken_lookahead_is_reported_with_its_numbers)
{
    assert_send_fails((gb_new_event){.delay = 0.375}, "0.375");
    assert_send_fails((gb_new_event){.delay = 0.375, .to = {1}}, "lookahead");
    assert_send_fails((gb_new_event){.delay = nextafter(1, 0)}, "0.99999999");
}

TEST(an_impossible_event_is_refused)
{
    assert_send_fails((gb_new_event){.output = GB_TIMER, .delay = -0.125}, "-0.125");
    assert_send_fails((gb_new_event){.output = GB_TIMER, .delay = NAN}, "nan");
    assert_send_fails((gb_new_event){.delay = INFINITY}, "inf");
    assert_send_fails((gb_new_event){.output = 2, .delay = 1}, "output");
    assert_send_fails((gb_new_event){.output = -2, .delay = 1}, "output");
    assert_send_fails((gb_new_event){.delay = 1, .priority = GB_MAX_PRIORITY + 1}, "101");
    assert_send_fails((gb_new_event){.delay = 1, .priority = -GB_MAX_PRIORITY - 1}, "-101");
    assert_send_fails((gb_new_event){.delay = 1, .data = "", .size = GB_MAX_EVENT_BYTES + 1},
                      "1048577");
    assert_send_fails((gb_new_event){.delay = 1, .size = 1}, "data");
    assert_send_fails((gb_new_event){.output = GB_TIMER, .delay = 1, .to = {1}},
                      "timer for another");
    assert_send_fails((gb_new_event){.delay = 1, .to = {1}, .place = &(gb_box){{{0, 1}, {0, 1}}}},
                      "not published");
    assert_send_fails((gb_new_event){.delay = 1, .to = {77}}, "77");
    assert_send_fails((gb_new_event){.delay = 1, .place = &(gb_box){{{0, 1}, {5, 123}}}}, "123");
}

static void set_empty_region(gb_entity *self)
{
    gb_entity_set_region(self, &(gb_box){{{43, 43}, {0, 1}}});
}

static void spawn_unknown_component(gb_entity *self)
{
    gb_entity_spawn(self, "stagehand", NULL, NULL);
}

static void spawn_with_unknown_parameter(gb_entity *self)
{
    gb_entity_spawn(self, "actor", (const gb_entity_parameter[]){{"sighs", "1"}, {0}}, NULL);
}

static void ask_for_unknown_population(gb_entity *self)
{
    gb_entity_population(self, "chorus");
}

static void wire_unknown_port(gb_entity *self)
{
    const gb_entity_id child = gb_entity_spawn(self, "actor", NULL, NULL);
    gb_entity_wire(self, &(gb_wire){self->id, "say", child, "ear"});
}

static void wire_stranger(gb_entity *self)
{
    gb_entity_wire(self, &(gb_wire){self->id, "say", {1}, "say"});
}

static void delete_stranger(gb_entity *self)
{
    gb_entity_delete(self, (gb_entity_id){1});
}

static void read_parameter_late(gb_entity *self)
{
    gb_entity_number(self, "size", 1);
}

static void cancel_with_forged_ticket(gb_entity *self)
{
    gb_entity_cancel(self, &(gb_ticket){{1, 1, 1, 1}});
}

static void give_up_twice(gb_entity *self)
{
    gb_entity_fail(self, "100%s lost for words");
    gb_entity_fail(self, "a later complaint");
}

TEST(a_wrong_call_is_named)
{
    assert_contains(failure_in_handler(set_empty_region).message, "43");
    assert_contains(failure_in_handler(spawn_unknown_component).message, "'stagehand'");
    assert_contains(failure_in_handler(spawn_with_unknown_parameter).message, "'sighs'");
    assert_contains(failure_in_handler(ask_for_unknown_population).message, "'chorus'");
    assert_contains(failure_in_handler(wire_unknown_port).message, "'ear'");
    assert_contains(failure_in_handler(wire_stranger).message, "child");
    assert_contains(failure_in_handler(delete_stranger).message, "child");
    assert_contains(failure_in_handler(read_parameter_late).message, "create");
    assert_contains(failure_in_handler(cancel_with_forged_ticket).message, "ticket");
    assert_contains(failure_in_handler(give_up_twice).message, "100%s lost for words");
}

static gb_error failure_of_script(script s)
{
    const trial t = actor_trial(&s, 2);
    const gb_error alone = failure_of(&t, setup(1, GB_POLICY_OFF, GB_POLICY_OFF));
    assert_string_equal(failure_of(&t, setup(2, GB_POLICY_ON, GB_POLICY_ON)).message,
                        alone.message);
    return alone;
}

static void promise_and_regret(gb_entity *self)
{
    actor *a = self->state;
    gb_entity_send(self, &(gb_new_event){.delay = 3.125, .ticket = &a->ticket});
    wake_after(self, 2.5);
}

static void cancel_promise(gb_entity *self, const gb_event *event)
{
    (void)event;
    gb_entity_cancel(self, &((actor *)self->state)->ticket);
}

TEST(a_cancellation_within_the_lookahead_is_reported_with_its_numbers)
{
    const gb_error err = failure_of_script((script){promise_and_regret, cancel_promise});
    assert_contains(err.message, "3.125");
    assert_contains(err.message, "lookahead");
}

static void wake_in_the_far_future(gb_entity *self)
{
    wake_after(self, 1e17);
}

static void greet_first(gb_entity *self, const gb_event *event)
{
    if (event->input == GB_TIMER) {
        say_to(self, 1, self->lookahead);
    }
}

TEST(a_lookahead_that_is_lost_in_rounding_is_reported)
{
    const script s = {wake_in_the_far_future, greet_first};
    trial t = actor_trial(&s, 2);
    t.until = INFINITY;
    const gb_error err = failure_of(&t, setup(2, GB_POLICY_OFF, GB_POLICY_OFF));
    assert_contains(err.message, "1e+17");
    assert_contains(err.message, "lookahead");
}

static void mumble(gb_entity *self)
{
    gb_entity_send(self, &(gb_new_event){.output = MUMBLE, .delay = 1, .to = {2}});
}

TEST(an_event_for_an_entity_that_has_no_such_input_names_the_port)
{
    assert_contains(failure_of_script((script){.create = mumble}).message, "'mumble'");
}

static void spawn_without_end(gb_entity *self)
{
    gb_entity_spawn(self, "actor", NULL, &((const actor *)self->state)->script);
}

TEST(creates_that_nest_without_end_meet_a_limit)
{
    assert_int_equal(failure_of_script((script){.create = spawn_without_end}).code, GB_ERR_LIMIT);
}

TEST(a_region_needs_a_space)
{
    trial t = actor_trial(&(script){.create = set_empty_region}, 1);
    t.space = NULL;
    assert_contains(failure_of(&t, setup(1, GB_POLICY_OFF, GB_POLICY_OFF)).message, "no space");
}

static void require_size(gb_entity *self)
{
    gb_entity_number(self, "size", NAN);
}

TEST(a_number_that_is_missing_or_is_none_is_named)
{
    const script s = {.create = require_size};
    assert_contains(failure_of_script(s).message, "'size'");
    const char *const values[] = {"large", "12 m", "", "nan"};
    for (size_t i = 0; i < GB_COUNT_OF(values); i++) {
        trial t = actor_trial(&s, 1);
        t.populations[0].parameters = (const gb_entity_parameter[]){{"size", values[i]}, {0}};
        const gb_error err = failure_of(&t, setup(1, GB_POLICY_OFF, GB_POLICY_OFF));
        assert_contains(err.message, "'size'");
        assert_contains(err.message, values[i]);
    }
}

static int farewells;

static void bid_farewell(gb_entity *self)
{
    (void)self;
    farewells++;
}

static void fail_if_third(gb_entity *self)
{
    if (self->id.value == 3) {
        give_up_twice(self);
    }
}

TEST(a_start_that_fails_destroys_what_it_has_created)
{
    gb_component polite = actor_component;
    polite.destroy = bid_farewell;
    trial t = actor_trial(&(script){.create = fail_if_third}, ACTORS);
    t.components[0] = &polite;
    gb_executor *executor = describe(&t, setup(2, GB_POLICY_ON, GB_POLICY_ON), NULL);
    assert_int_equal(gb_executor_start(executor, 0, NULL), GB_ERR_INVALID_INPUT);
    assert_int_equal(farewells, 3);
    assert_int_equal(gb_executor_step(executor, NULL), GB_ERR_INVALID_STATE);
    gb_executor_destroy(executor);
    assert_int_equal(farewells, 3);
}

static void do_nothing(gb_entity *self)
{
    (void)self;
}

TEST(a_failure_lasts_until_the_run_is_stopped)
{
    misdeed = give_up_twice;
    const trial t = actor_trial(&culprit, ACTORS);
    gb_executor *executor = describe(&t, setup(2, GB_POLICY_ON, GB_POLICY_ON), NULL);
    gb_error err;
    assert_ok(gb_executor_start(executor, 0, NULL));
    assert_ok(gb_executor_run(executor, 2.5, GB_WAIT_FOREVER, NULL));
    assert_int_equal(gb_executor_run(executor, 10, GB_WAIT_FOREVER, NULL), GB_ERR_INVALID_INPUT);
    assert_int_equal(gb_executor_run(executor, 20, GB_WAIT_FOREVER, NULL), GB_ERR_INVALID_INPUT);
    assert_int_equal(gb_executor_step(executor, &err), GB_ERR_INVALID_INPUT);
    assert_contains(err.message, "lost for words");
    gb_executor_stop(executor, NULL);

    misdeed = do_nothing;
    assert_ok(gb_executor_start(executor, 0, NULL));
    assert_ok(gb_executor_run(executor, 10, GB_WAIT_FOREVER, NULL));
    assert_int_equal(totals_of(executor).events, ACTORS);
    gb_executor_destroy(executor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_broken_lookahead_is_reported_with_its_numbers),
        cmocka_unit_test(an_impossible_event_is_refused),
        cmocka_unit_test(a_wrong_call_is_named),
        cmocka_unit_test(a_cancellation_within_the_lookahead_is_reported_with_its_numbers),
        cmocka_unit_test(a_lookahead_that_is_lost_in_rounding_is_reported),
        cmocka_unit_test(an_event_for_an_entity_that_has_no_such_input_names_the_port),
        cmocka_unit_test(creates_that_nest_without_end_meet_a_limit),
        cmocka_unit_test(a_region_needs_a_space),
        cmocka_unit_test(a_number_that_is_missing_or_is_none_is_named),
        cmocka_unit_test(a_start_that_fails_destroys_what_it_has_created),
        cmocka_unit_test(a_failure_lasts_until_the_run_is_stopped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
