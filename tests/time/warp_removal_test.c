/* What a Time Warp federate sees of an instance that goes while its reflections are uncertain. */
#include <stdio.h>

#include "stage.h"
#include "support/testing.h"

/* A third federate holds time back, so that the watcher runs ahead of what is certain. */
typedef struct fixture {
    stage s;
    gb_federate *watcher, *owner, *brake;
    gb_object_instance_handle thing;
    gb_time_warp *warp;
    char seen[64]; /* Committed events, and callbacks. */
} fixture;

static void see(fixture *f, const char *words)
{
    const size_t length = strlen(f->seen);
    snprintf(f->seen + length, sizeof f->seen - length, "%s ", words);
}

static void handle(void *context, gb_time_warp *warp, const gb_warp_event *event)
{
    (void)context;
    char words[32];
    snprintf(words, sizeof words, "%s%d", event->removal ? "gone" : "at", (int)event->time.integer);
    assert_ok(gb_time_warp_output(warp, words, strlen(words) + 1, NULL));
}

static void *save(void *context)
{
    (void)context;
    return malloc(1);
}

static void restore(void *context, const void *saved)
{
    (void)context;
    (void)saved;
}

static void commit(void *context, gb_time time, gb_bytes output)
{
    (void)time;
    see(context, output.data);
}

static void remove_thing(void *context, const gb_object_removal *removal)
{
    (void)removal;
    see(context, "gone");
}

static void evoke(fixture *f, gb_federate *federate)
{
    stage_run(&f->s, GB_SECOND);
    gb_evoke_multiple_callbacks(federate, 0, GB_WAIT_FOREVER, NULL);
}

static gb_federate *join(fixture *f, unsigned number)
{
    const gb_callbacks callbacks = {sizeof callbacks, .remove_object_instance = remove_thing};
    gb_federate *federate = stage_join(&f->s, stage_connect(&f->s, NULL), number, &callbacks, f);
    assert_ok(gb_enable_time_regulation(federate, gb_integer_time(1), NULL));
    evoke(f, federate);
    return federate;
}

static int set_up(void **state)
{
    fixture *f = *state = calloc(1, sizeof *f);
    require(f);
    stage_open(&f->s,
               &(setting){.network.latency_ns = GB_MILLISECOND, .time_type = GB_INTEGER64_TIME});
    f->watcher = join(f, 0);
    f->owner = join(f, 1);
    f->brake = join(f, 2);
    assert_ok(gb_enable_time_constrained(f->watcher, NULL));
    assert_ok(gb_subscribe_object_class_attributes(f->watcher, f->s.thing, &f->s.place, 1,
                                                   GB_ACTIVE, NULL));
    assert_ok(gb_register_object_instance(f->owner, f->s.thing, NULL, &f->thing, NULL));
    evoke(f, f->watcher);
    return 0;
}

static int tear_down(void **state)
{
    fixture *f = *state;
    gb_time_warp_destroy(f->warp);
    stage_close(&f->s);
    free(f);
    return 0;
}

static gb_retraction_handle update_at(fixture *f, int64_t time)
{
    gb_retraction_handle sent;
    assert_ok(gb_update_attribute_values_at(f->owner, f->thing,
                                            &(gb_attribute_value){f->s.place, "x", 1}, 1, NULL,
                                            gb_integer_time(time), &sent, NULL));
    return sent;
}

static void resign(fixture *f)
{
    assert_ok(gb_resign_federation_execution(f->owner, GB_DELETE_OBJECTS, NULL));
    stage_run(&f->s, GB_SECOND);
}

static void watch(fixture *f, int64_t brake_time, const char *expected)
{
    const gb_time_warp_options options = {sizeof options,
                                          .context = f,
                                          .handle = handle,
                                          .save = save,
                                          .restore = restore,
                                          .commit = commit,
                                          .optimism = gb_integer_time(40)};
    if (!f->warp) {
        assert_ok(gb_time_warp_create(f->watcher, &options, &f->warp, NULL));
    }
    assert_ok(gb_time_advance_request(f->brake, gb_integer_time(brake_time), NULL));
    evoke(f, f->brake);
    gb_status status = GB_OK;
    for (bool is_done = false; status == GB_OK && !is_done;) {
        status = gb_time_warp_step(f->warp, gb_integer_time(100), 1000, &is_done, NULL);
    }
    assert_int_equal(status, brake_time < 100 ? GB_TIMEOUT : GB_OK);
    assert_string_equal(f->seen, expected);
}

static void a_removal_with_no_time_follows_the_commit_of_the_last_reflection(void **state)
{
    fixture *f = *state;
    watch(f, 0, "");
    update_at(f, 10);
    update_at(f, 100);
    resign(f);
    watch(f, 0, "");
    watch(f, 50, "at10 ");
    watch(f, 100, "at10 at100 gone ");
}

static void so_does_one_that_came_before_the_helper(void **state)
{
    fixture *f = *state;
    update_at(f, 10);
    resign(f);
    watch(f, 0, "");
    watch(f, 50, "at10 gone ");
}

static void a_retracted_reflection_holds_a_removal_no_longer_than_its_time(void **state)
{
    fixture *f = *state;
    watch(f, 0, "");
    const gb_retraction_handle sent = update_at(f, 10);
    assert_ok(gb_retract(f->owner, &sent, NULL));
    resign(f);
    watch(f, 0, "");
    watch(f, 50, "gone ");
}

static void a_removal_that_waits_outlives_the_helper(void **state)
{
    fixture *f = *state;
    watch(f, 0, "");
    update_at(f, 10);
    resign(f);
    watch(f, 0, "");
    gb_time_warp_destroy(f->warp);
    f->warp = NULL;
    assert_ok(gb_time_advance_request(f->watcher, gb_integer_time(50), NULL));
    evoke(f, f->watcher);
    assert_string_equal(f->seen, "gone ");
}

static void no_reflection_follows_a_removal_with_a_time(void **state)
{
    fixture *f = *state;
    update_at(f, 10);
    update_at(f, 30); /* It runs before the removal comes, */
    update_at(f, 90); /* and this one does not. */
    watch(f, 0, "");
    assert_ok(
        gb_delete_object_instance_at(f->owner, f->thing, NULL, gb_integer_time(20), NULL, NULL));
    resign(f);
    watch(f, 100, "at10 gone20 ");
}

#define WITH_FIXTURE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_FIXTURE(a_removal_with_no_time_follows_the_commit_of_the_last_reflection),
        WITH_FIXTURE(so_does_one_that_came_before_the_helper),
        WITH_FIXTURE(a_retracted_reflection_holds_a_removal_no_longer_than_its_time),
        WITH_FIXTURE(a_removal_that_waits_outlives_the_helper),
        WITH_FIXTURE(no_reflection_follows_a_removal_with_a_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
