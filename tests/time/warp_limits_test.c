/* What the Time Warp helper will not do: run too far, keep too much, or take a wrong call. */
#include "base/numbers.h"
#include "stage.h"
#include "support/testing.h"

enum {
    LOOKAHEAD = 2,
    OPTIMISM = 10
};

/* A model with one event at each time from 1 on, and another federate that holds time back. */
typedef struct fixture {
    stage s;
    gb_federate *self, *other;
    gb_time_warp_options options;
    gb_time_warp *warp;
    int64_t last_run, last_committed;
    size_t saved, most_saved;
    bool is_out_of_memory;
    gb_status (*deed)(struct fixture *f, int64_t now); /* Done in each event. */
    gb_status deed_status;
    gb_error err;
} fixture;

static void handle(void *context, gb_time_warp *warp, const gb_warp_event *event)
{
    fixture *f = context;
    f->last_run = event->time.integer;
    gb_time_warp_schedule(warp, gb_integer_time(f->last_run + 1), NULL, NULL, NULL);
    gb_time_warp_output(warp, "x", 1, NULL);
    if (f->deed) {
        f->deed_status = f->deed(f, f->last_run);
    }
}

static void *save(void *context)
{
    fixture *f = context;
    f->saved += !f->is_out_of_memory;
    f->most_saved = GB_MAX(f->most_saved, f->saved);
    return f->is_out_of_memory ? NULL : f;
}

static void restore(void *context, const void *saved)
{
    assert_ptr_equal(context, saved);
}

static void discard(void *context, void *saved)
{
    assert_ptr_equal(context, saved);
    ((fixture *)context)->saved--;
}

static void commit(void *context, gb_time time, gb_bytes output)
{
    fixture *f = context;
    assert_int_equal(output.size, 1);
    assert_int_equal(time.integer, ++f->last_committed);
}

static void evoke(fixture *f)
{
    stage_run(&f->s, GB_SECOND);
    gb_evoke_multiple_callbacks(f->self, 0, GB_WAIT_FOREVER, NULL);
    gb_evoke_multiple_callbacks(f->other, 0, GB_WAIT_FOREVER, NULL);
}

static int set_up(void **state)
{
    fixture *f = *state = calloc(1, sizeof *f);
    require(f);
    stage_open(&f->s,
               &(setting){.network.latency_ns = GB_MILLISECOND, .time_type = GB_INTEGER64_TIME});
    f->self = stage_join(&f->s, stage_connect(&f->s, NULL), 0, NULL, NULL);
    f->other = stage_join(&f->s, stage_connect(&f->s, NULL), 1, NULL, NULL);
    assert_ok(gb_enable_time_regulation(f->self, gb_integer_time(LOOKAHEAD), NULL));
    assert_ok(gb_enable_time_regulation(f->other, gb_integer_time(LOOKAHEAD), NULL));
    evoke(f);
    assert_ok(gb_enable_time_constrained(f->self, NULL));
    evoke(f);
    f->options = (gb_time_warp_options){
        sizeof f->options, .context = f, handle, save,
        restore,           discard,      commit, .optimism = gb_integer_time(OPTIMISM)};
    return 0;
}

static int tear_down(void **state)
{
    fixture *f = *state;
    gb_time_warp_destroy(f->warp);
    const size_t saved = f->saved;
    stage_close(&f->s);
    free(f);
    return saved == 0 ? 0 : -1;
}

static void start(fixture *f)
{
    assert_ok(gb_time_warp_create(f->self, &f->options, &f->warp, NULL));
    assert_ok(gb_time_warp_schedule(f->warp, gb_integer_time(1), NULL, NULL, NULL));
}

/* Until it is done, fails or has nothing to do. */
static gb_status step_on(fixture *f, int64_t until)
{
    gb_status status = GB_OK;
    for (bool is_done = false; status == GB_OK && !is_done;) {
        status = gb_time_warp_step(f->warp, gb_integer_time(until), 1000, &is_done, &f->err);
    }
    return status;
}

static void events_run_ahead_by_the_optimism_and_no_further(void **state)
{
    fixture *f = *state;
    start(f);
    for (int64_t time = 0; time <= 100; time += 50) {
        assert_ok(gb_time_advance_request(f->other, gb_integer_time(time), NULL));
        assert_int_equal(step_on(f, 1000), GB_TIMEOUT);
        assert_int_equal(f->last_committed, time + LOOKAHEAD - 1);
        assert_int_equal(f->last_run, time + LOOKAHEAD + OPTIMISM);
        gb_evoke_multiple_callbacks(f->other, 0, GB_WAIT_FOREVER, NULL);
    }
}

static void saved_states_are_given_back_as_time_passes(void **state)
{
    fixture *f = *state;
    f->options.save_interval = 4;
    start(f);
    assert_ok(gb_disable_time_regulation(f->other, NULL));
    assert_ok(gb_time_warp_run(f->warp, gb_integer_time(5000), NULL));
    assert_int_equal(f->last_committed, 5000);
    assert_in_range(f->most_saved, 1, 2 + OPTIMISM);
}

static void expect_no_helper(fixture *f, gb_federate *federate, gb_time_warp_options options,
                             gb_status status, const char *cause)
{
    assert_int_equal(gb_time_warp_create(federate, &options, &f->warp, &f->err), status);
    assert_contains(f->err.message, cause);
}

static void options_that_lack_something_are_refused(void **state)
{
    fixture *f = *state;
    gb_time_warp_options options[] = {f->options, f->options, f->options,
                                      f->options, f->options, f->options};
    options[0].handle = NULL;
    options[1].save = NULL;
    options[2].restore = NULL;
    options[3].optimism = (gb_time){0};
    options[4].optimism = gb_real_time(1);
    options[5].optimism = gb_integer_time(-1);
    for (size_t i = 0; i < GB_COUNT_OF(options); i++) {
        assert_int_not_equal(gb_time_warp_create(f->self, &options[i], &f->warp, &f->err), GB_OK);
        assert_contains(f->err.message, i < 4    ? "restore and optimism"
                                        : i == 4 ? "gb_integer_time"
                                                 : "from 0");
    }
    assert_int_equal(gb_time_warp_create(f->self, NULL, &f->warp, NULL), GB_ERR_INVALID_ARGUMENT);
    start(f);
}

static void a_federate_that_is_not_ready_is_refused(void **state)
{
    fixture *f = *state;
    expect_no_helper(f, f->other, f->options, GB_ERR_TIME_CONSTRAINED_IS_NOT_ENABLED, "constrain");
    assert_ok(gb_time_advance_request(f->self, gb_integer_time(1), NULL));
    expect_no_helper(f, f->self, f->options, GB_ERR_IN_TIME_ADVANCING_STATE, "");
    evoke(f);
    assert_ok(gb_disable_time_regulation(f->self, NULL));
    expect_no_helper(f, f->self, f->options, GB_ERR_TIME_REGULATION_IS_NOT_ENABLED, "regulat");
}

static void time_belongs_to_the_helper_until_it_is_destroyed(void **state)
{
    fixture *f = *state;
    start(f);
    assert_int_equal(step_on(f, 1000), GB_TIMEOUT);
    gb_time_warp *second;
    assert_int_not_equal(gb_time_warp_create(f->self, &f->options, &second, NULL), GB_OK);
    assert_int_not_equal(gb_time_advance_request(f->self, gb_integer_time(50), NULL), GB_OK);
    assert_int_not_equal(gb_modify_lookahead(f->self, gb_integer_time(50), NULL), GB_OK);
    assert_int_not_equal(gb_disable_time_regulation(f->self, NULL), GB_OK);
    assert_int_not_equal(gb_disable_time_constrained(f->self, NULL), GB_OK);
    assert_int_not_equal(gb_send_interaction_at(f->self, f->s.ping, NULL, 0, NULL,
                                                gb_integer_time(LOOKAHEAD), NULL, NULL),
                         GB_OK);
    gb_time_warp_destroy(f->warp);
    f->warp = NULL;
    evoke(f);
    assert_ok(gb_time_advance_request(f->self, gb_integer_time(50), NULL));
}

static gb_status send_at(fixture *f, int64_t time)
{
    return gb_time_warp_send(f->warp, f->s.ping, NULL, 0, NULL, 0, NULL, gb_integer_time(time),
                             &f->err);
}

static void calls_for_handlers_are_refused_elsewhere(void **state)
{
    fixture *f = *state;
    start(f);
    assert_int_equal(send_at(f, 50), GB_ERR_INVALID_ARGUMENT);
    assert_contains(f->err.message, "handler");
    assert_int_equal(gb_time_warp_output(f->warp, "x", 1, NULL), GB_ERR_INVALID_ARGUMENT);
    assert_int_equal(step_on(f, 1000), GB_TIMEOUT);
    assert_int_equal(gb_time_warp_schedule(f->warp, gb_integer_time(50), NULL, NULL, NULL),
                     GB_ERR_INVALID_ARGUMENT);
    bool is_done;
    assert_int_equal(gb_time_warp_step(f->warp, gb_real_time(5), 0, &is_done, NULL),
                     GB_ERR_INVALID_LOGICAL_TIME);
}

static void expect_end_of_run(fixture *f, gb_status status, const char *cause)
{
    start(f);
    for (unsigned i = 0; i < 2; i++) {
        f->err = (gb_error){0};
        assert_int_equal(step_on(f, 1000), status);
        assert_contains(f->err.message, cause);
    }
    assert_int_equal(f->last_committed, 0);
}

static gb_status send_too_early(fixture *f, int64_t now)
{
    return send_at(f, now + LOOKAHEAD);
}

static void a_send_within_the_lookahead_ends_the_run(void **state)
{
    fixture *f = *state;
    f->deed = send_too_early;
    expect_end_of_run(f, GB_ERR_INVALID_LOGICAL_TIME, "lookahead");
}

static gb_status send_in_time(fixture *f, int64_t now)
{
    return send_at(f, now + LOOKAHEAD + 1);
}

static void a_send_in_receive_order_ends_the_run_and_reaches_nobody(void **state)
{
    fixture *f = *state;
    f->deed = send_in_time;
    assert_ok(gb_subscribe_interaction_class(f->other, f->s.ping, GB_ACTIVE, NULL));
    assert_ok(gb_change_interaction_order_type(f->self, f->s.ping, GB_RECEIVE_ORDER, NULL));
    evoke(f);
    expect_end_of_run(f, GB_ERR_INVALID_ORDER_TYPE, "order");
    assert_int_equal(gb_evoke_callback(f->other, 1000, NULL), GB_TIMEOUT);
}

static gb_status schedule_in_the_past(fixture *f, int64_t now)
{
    return gb_time_warp_schedule(f->warp, gb_integer_time(now - 1), NULL, NULL, NULL);
}

static void an_event_in_the_past_ends_the_run(void **state)
{
    fixture *f = *state;
    f->deed = schedule_in_the_past;
    expect_end_of_run(f, GB_ERR_LOGICAL_TIME_ALREADY_PASSED, "after");
}

static void a_state_that_cannot_be_saved_ends_the_run(void **state)
{
    fixture *f = *state;
    f->is_out_of_memory = true;
    expect_end_of_run(f, GB_ERR_NO_MEMORY, "memory");
}

static gb_status step_within(fixture *f, int64_t now)
{
    bool is_done;
    return gb_time_warp_step(f->warp, gb_integer_time(now), 0, &is_done, NULL);
}

static void a_handler_cannot_step(void **state)
{
    fixture *f = *state;
    f->deed = step_within;
    start(f);
    step_on(f, 1000);
    assert_int_equal(f->deed_status, GB_ERR_CALL_NOT_ALLOWED_FROM_WITHIN_CALLBACK);
}

#define WITH_FIXTURE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_FIXTURE(events_run_ahead_by_the_optimism_and_no_further),
        WITH_FIXTURE(saved_states_are_given_back_as_time_passes),
        WITH_FIXTURE(options_that_lack_something_are_refused),
        WITH_FIXTURE(a_federate_that_is_not_ready_is_refused),
        WITH_FIXTURE(time_belongs_to_the_helper_until_it_is_destroyed),
        WITH_FIXTURE(calls_for_handlers_are_refused_elsewhere),
        WITH_FIXTURE(a_send_within_the_lookahead_ends_the_run),
        WITH_FIXTURE(a_send_in_receive_order_ends_the_run_and_reaches_nobody),
        WITH_FIXTURE(an_event_in_the_past_ends_the_run),
        WITH_FIXTURE(a_state_that_cannot_be_saved_ends_the_run),
        WITH_FIXTURE(a_handler_cannot_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
