/* Running: the engine and the RTI take turns. */
#include <math.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "executor/adapter/parts.h"

/* No callback tells of a pause, or of a federate that has joined. */
#define LONGEST_WAIT_MS 50

typedef struct call {
    gb_adapter *adapter;
    double until;
    uint64_t patience_ns;  /* What is left, or GB_NEVER. */
    uint64_t elsewhere_ns; /* Spent in the engine, or waiting. */
    bool is_done;
} call;

static bool is_under_way(const gb_adapter *adapter)
{
    return adapter->crew.stage == GB_UNDER_WAY;
}

static gb_status time_out(const gb_adapter *adapter, gb_error *err)
{
    if (!is_under_way(adapter)) {
        return gb_meeting_explain_wait(&adapter->meeting, err);
    }
    return gb_fail(err, GB_TIMEOUT, "the executor waits for other federates; call again");
}

/* The virtual network has a clock of its own, so a wait that times out counts in full. */
static void await_callbacks(call *run)
{
    gb_adapter *adapter = run->adapter;
    const uint64_t most_ns = GB_MIN(run->patience_ns, LONGEST_WAIT_MS * GB_MILLISECOND);
    const int32_t most_ms = (int32_t)((most_ns + GB_MILLISECOND - 1) / GB_MILLISECOND);
    const uint64_t began_ns = gb_clock_now_ns();
    adapter->woke_ns = 0;
    gb_error cause;
    const gb_status status = gb_evoke_all(adapter->link.federation->rti, most_ms, &cause);
    const uint64_t waited_ns = (adapter->woke_ns ? adapter->woke_ns : gb_clock_now_ns()) - began_ns;
    run->elsewhere_ns += waited_ns;
    if (run->patience_ns != GB_NEVER) {
        run->patience_ns -= status == GB_TIMEOUT ? most_ns : GB_MIN(waited_ns, run->patience_ns);
    }
    if (status != GB_OK && status != GB_TIMEOUT) {
        gb_error_set(gb_first_failure(&adapter->link), status, "%s", cause.message);
    }
    gb_crew_answer_newcomers(&adapter->crew);
}

static gb_status advance_engine(call *run, double time, gb_error *err)
{
    gb_adapter *adapter = run->adapter;
    const uint64_t began_ns = gb_clock_now_ns();
    const gb_status status = gb_engine_advance(adapter->link.engine, time, err);
    run->elsewhere_ns += gb_clock_now_ns() - began_ns;
    return status;
}

/* Runs what has been granted, and asks for more. After a pause, or a call with an earlier end, the
 * engine is behind the grant. Its exports wait in it until it has caught up. */
static gb_status take_turn(call *run, gb_error *err)
{
    gb_adapter *adapter = run->adapter;
    gb_pace *pace = &adapter->pace;
    const double safe = fmin(pace->granted, adapter->crew.horizon);
    const gb_status status = advance_engine(run, fmin(safe, run->until), err);
    if (status != GB_OK) {
        return status;
    }
    if (safe >= run->until) {
        run->is_done = true;
    } else if (safe == adapter->crew.horizon) {
        gb_crew_fail_at_horizon(&adapter->crew);
    } else if (!pace->is_asking) {
        gb_pace_take_exports(pace);
        gb_pace_ask(pace, fmin(run->until, adapter->crew.horizon));
    }
    return GB_OK;
}

static bool must_wait(const call *run)
{
    const gb_adapter *adapter = run->adapter;
    const gb_pace *pace = &adapter->pace;
    return !is_under_way(adapter) ||
           (pace->is_asking && pace->granted < fmin(run->until, adapter->crew.horizon));
}

static gb_status go_on(call *run, gb_error *err)
{
    gb_adapter *adapter = run->adapter;
    if (must_wait(run)) {
        if (atomic_exchange(adapter->link.plan->is_pause_wanted, false)) {
            return gb_fail(err, GB_ERR_CANCELLED, "the run is paused; call again to resume it");
        }
        await_callbacks(run);
    }
    gb_status status = GB_OK;
    if (gb_is_sound(&adapter->link) && !is_under_way(adapter)) {
        gb_meeting_advance(&adapter->meeting);
    } else if (gb_is_sound(&adapter->link) && !must_wait(run)) {
        status = take_turn(run, err);
    }
    return status == GB_OK ? gb_report_failure(&adapter->link, err) : status;
}

gb_status gb_adapter_run(gb_adapter *adapter, double until, int32_t timeout_ms, gb_error *err)
{
    const uint64_t began_ns = gb_clock_now_ns();
    call run = {.adapter = adapter,
                .until = until,
                .patience_ns = timeout_ms < 0 ? GB_NEVER : (uint64_t)timeout_ms * GB_MILLISECOND};
    gb_status status = gb_report_failure(&adapter->link, err);
    while (status == GB_OK && !run.is_done) {
        status = go_on(&run, err);
        if (status == GB_OK && !run.is_done && run.patience_ns == 0) {
            status = time_out(adapter, err);
        }
    }
    adapter->working_ns += gb_clock_now_ns() - began_ns - run.elsewhere_ns;
    return status;
}

uint64_t gb_adapter_working_ns(const gb_adapter *adapter)
{
    return adapter->working_ns;
}
