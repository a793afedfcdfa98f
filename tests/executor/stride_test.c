/* The length of windows, under a clock that only the events move. */
#include "actor.h"
#include "support/testing.h"

enum {
    ACTORS = 3000,
    BUSY_INSTANTS = 400
};

static uint64_t now_ns;

uint64_t told_now_ns(void) __asm__("__wrap_gb_clock_now_ns");
uint64_t told_now_ns(void)
{
    return now_ns;
}

static void wake_with_all(gb_entity *self)
{
    wake_after(self, 1);
}

static void work_then_drift(gb_entity *self, const gb_event *event)
{
    (void)event;
    const bool is_busy = self->now < BUSY_INSTANTS;
    now_ns += is_busy ? 1000000 : 10000;
    wake_after(self, is_busy ? 1 : 2 * gb_entity_uniform(self));
}

TEST(windows_grow_again_after_many_busy_instants)
{
    const trial t = actor_trial(&(script){wake_with_all, work_then_drift}, ACTORS);
    gb_executor *executor = describe(&t, setup(1, GB_POLICY_OFF, GB_POLICY_OFF), NULL);
    assert_ok(gb_executor_start(executor, 1, NULL));
    assert_ok(gb_executor_run(executor, BUSY_INSTANTS + 10, GB_WAIT_FOREVER, NULL));
    const gb_executor_totals before = totals_of(executor);
    assert_ok(gb_executor_run(executor, BUSY_INSTANTS + 20, GB_WAIT_FOREVER, NULL));
    const gb_executor_totals after = totals_of(executor);
    assert_in_range((after.events - before.events) / (after.windows - before.windows), 100, 10000);
    gb_executor_destroy(executor);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_grow_again_after_many_busy_instants),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
