/* Turns reflections and interactions into the engine's events. */
#ifndef GB_EXECUTOR_ADAPTER_INBOX_H
#define GB_EXECUTOR_ADAPTER_INBOX_H

#include "executor/adapter/classes.h"
#include "executor/adapter/crew.h"
#include "executor/engine/stock.h"

typedef struct gb_event_inbox {
    const gb_classes *classes;
    const gb_crew *crew;
    gb_stock stock;
    GB_ARRAY(gb_parcel *) untimed; /* They came in receive order, and wait for the next grant. */
    uint64_t foreign_events;
    size_t arrivals; /* Since the caller last cleared this. */
    bool has_warned;
} gb_event_inbox;

void gb_event_inbox_reflect(gb_event_inbox *inbox, const gb_reflection *reflection);
void gb_event_inbox_receive(gb_event_inbox *inbox, const gb_interaction *interaction);

/* Lets what came in receive order happen at this time, or at its own if that is later. */
void gb_event_inbox_release(gb_event_inbox *inbox, double time);

void gb_event_inbox_free(gb_event_inbox *inbox);

#endif
