#include "executor/adapter/pace.h"

#include <math.h>

static void take_export(void *context, const gb_parcel *parcel)
{
    gb_pace *pace = context;
    if (parcel->type == GB_SET_REGION) {
        gb_lookouts_note(&pace->lookouts, parcel);
    } else if (parcel->type == GB_OBITUARY) {
        gb_has_memory(pace->link, GB_PUSH(&pace->deaths, (gb_death){parcel->time, parcel->sender}));
    } else {
        gb_event_outbox_hold(&pace->outbox, parcel);
    }
}

/* Exports come in no order, so deaths are dealt with last. An entity's instances outlast it by a
 * lookahead, as its last events do. */
void gb_pace_take_exports(gb_pace *pace)
{
    gb_engine_take_exports(pace->link->engine, take_export, pace);
    GB_EACH (const gb_death, each, &pace->deaths) {
        gb_lookouts_dismiss(&pace->lookouts, each->entity);
        gb_event_outbox_bury(&pace->outbox, each->entity,
                             each->time + pace->link->blueprint->lookahead);
    }
    pace->deaths.count = 0;
    gb_lookouts_commit(&pace->lookouts, pace->granted);
}

/* How far it can go if no message comes, or else 0. While messages come and go, it keeps to
 * windows: each that ended a leap would cost a further grant. */
static double leap_for(gb_pace *pace, double window_end, double until)
{
    if (pace->departures > 0 || pace->inbox->arrivals > 0 || pace->inbox->untimed.count > 0) {
        return 0;
    }
    const double next = gb_engine_next_time(pace->link->engine);
    if (next < window_end) {
        return 0;
    }
    const double first_send =
        fmin(next + pace->link->blueprint->lookahead, gb_event_outbox_next_time(&pace->outbox));
    return fmin(first_send, until);
}

static void ask_for_window(gb_pace *pace, double end)
{
    gb_rti_link *link = pace->link;
    if (end == pace->granted) {
        gb_error_set(gb_first_failure(link), GB_ERR_LIMIT,
                     "the lookahead %.15g is lost in rounding at time %.17g; use a larger "
                     "lookahead, or end the run sooner",
                     link->blueprint->lookahead, end);
        return;
    }
    pace->departures = gb_event_outbox_send_before(&pace->outbox, end);
    if (gb_is_sound(link)) {
        pace->promised = end;
        gb_time_advance_request_available(link->federate, gb_real_time(end),
                                          gb_first_failure(link));
    }
}

void gb_pace_ask(gb_pace *pace, double until)
{
    gb_rti_link *link = pace->link;
    const double window_end = fmin(pace->granted + link->blueprint->lookahead, until);
    const double leap_end = leap_for(pace, window_end, until);
    pace->inbox->arrivals = 0;
    pace->is_asking = true;
    if (leap_end > window_end) {
        gb_next_message_request_available(link->federate, gb_real_time(leap_end),
                                          gb_first_failure(link));
    } else {
        ask_for_window(pace, window_end);
    }
}

/* What has come in receive order happens as soon as it can without sending before the grant. */
void gb_pace_grant(gb_pace *pace, double time)
{
    const double lookahead = pace->link->blueprint->lookahead;
    const double soonest =
        pace->granted + lookahead >= time ? pace->granted : fmax(pace->granted, time - lookahead);
    gb_event_inbox_release(pace->inbox, soonest + lookahead >= time ? soonest : time);
    pace->granted = pace->promised = time;
    pace->is_asking = false;
}

void gb_pace_free(gb_pace *pace)
{
    gb_event_outbox_free(&pace->outbox);
    gb_lookouts_free(&pace->lookouts);
    GB_ARRAY_FREE(&pace->deaths);
}
