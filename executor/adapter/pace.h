/* Takes the engine through time, as the RTI grants it.
 *
 * The federate regulates with no lookahead, and so decides for itself what it promises. Once it is
 * granted G, every event before G runs. Those that are left send nothing before G + L, where L is
 * the executor's lookahead. So it sends what it holds up to then, and asks for that time. */
#ifndef GB_EXECUTOR_ADAPTER_PACE_H
#define GB_EXECUTOR_ADAPTER_PACE_H

#include "executor/adapter/inbox.h"
#include "executor/adapter/lookouts.h"
#include "executor/adapter/outbox.h"

typedef struct gb_death {
    double time;
    uint64_t entity;
} gb_death;

typedef struct gb_pace {
    gb_rti_link *link;
    gb_event_inbox *inbox;
    gb_event_outbox outbox;
    gb_lookouts lookouts;
    GB_ARRAY(gb_death) deaths; /* Of the exports that are being taken. */

    double granted;
    double promised; /* Every event before it has been sent. */
    bool is_asking;
    size_t departures; /* Sent with the last request. */
} gb_pace;

/* Holds the events that the engine has sent, and commits the regions that it has set. */
void gb_pace_take_exports(gb_pace *pace);

/* The engine has reached the granted time, which is before until. */
void gb_pace_ask(gb_pace *pace, double until);

void gb_pace_grant(gb_pace *pace, double time);
void gb_pace_free(gb_pace *pace);

#endif
