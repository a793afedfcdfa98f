/* The replay's clock. Each time is counted from the beginning, so lateness never adds up. */
#include <time.h>

#include "base/numbers.h"
#include "ddm/socket/system.h"
#include "scenarios/replay/session.h"

#define CHORE_EVERY_NS (5 * GB_MILLISECOND)
#define LONGEST_NAP_NS (50 * GB_MILLISECOND)

static gb_status do_chore(gb_replay_session *session, uint64_t now_ns, uint64_t spare_ns,
                          gb_error *err)
{
    session->chore_due_ns = now_ns + CHORE_EVERY_NS;
    const gb_progress progress = {.activity = session->has_begun ? "Replaying" : "Waiting",
                                  .done = session->done};
    const gb_status status = gb_observer_report(session->options->observer, &progress, err);
    if (status != GB_OK || !session->chore.run) {
        return status;
    }
    return session->chore.run(session->chore.self, (int32_t)(spare_ns / GB_MILLISECOND), err);
}

static gb_status wait_until(gb_replay_session *session, uint64_t due_ns, uint64_t *now_ns,
                            gb_error *err)
{
    for (;;) {
        *now_ns = gb_clock_now_ns();
        const uint64_t spare_ns = GB_MIN(due_ns - GB_MIN(due_ns, *now_ns), LONGEST_NAP_NS);
        if (*now_ns >= session->chore_due_ns ||
            (session->chore.run && spare_ns >= GB_MILLISECOND)) {
            const gb_status status = do_chore(session, *now_ns, spare_ns, err);
            if (status != GB_OK || spare_ns == 0) {
                return status;
            }
        } else if (spare_ns > 0) {
            const struct timespec nap = gb_to_timespec(spare_ns);
            nanosleep(&nap, NULL);
        } else {
            return GB_OK;
        }
    }
}

gb_status gb_replay_pause(gb_replay_session *session, double seconds, gb_error *err)
{
    uint64_t now_ns = gb_clock_now_ns();
    return wait_until(session, gb_seconds_after(now_ns, seconds), &now_ns, err);
}

gb_status gb_replay_await(gb_replay_session *session, uint64_t recorded_ns, gb_error *err)
{
    if (!session->has_begun) {
        session->has_begun = true;
        session->first_ns = recorded_ns;
        session->began_ns = gb_clock_now_ns();
    }
    const double played_s = gb_seconds(recorded_ns - GB_MIN(recorded_ns, session->first_ns));
    const uint64_t due_ns =
        gb_seconds_after(session->began_ns, played_s / session->options->speedup);
    uint64_t now_ns;
    const gb_status status = wait_until(session, due_ns, &now_ns, err);
    gb_replay_result *result = session->result;
    if (status == GB_OK && played_s >= result->recorded_s) { /* A capture's times may go back. */
        result->recorded_s = played_s;
        result->took_s = gb_seconds(now_ns - session->began_ns);
        result->most_late_s = GB_MAX(result->most_late_s, gb_seconds(now_ns - due_ns));
        session->done = played_s / gb_seconds(session->until_ns - session->first_ns + 1);
    }
    return status;
}
