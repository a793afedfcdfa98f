/* Events for other federates, held until the executor is about to ask for a time beyond theirs.
 * By then they can no longer be cancelled, and the regions that they need are in force. */
#ifndef GB_EXECUTOR_ADAPTER_OUTBOX_H
#define GB_EXECUTOR_ADAPTER_OUTBOX_H

#include "executor/adapter/instances.h"
#include "executor/engine/agenda.h"

typedef struct gb_event_outbox {
    const gb_classes *classes;
    gb_agenda held;
    gb_instances instances;
    gb_region_handle place; /* Of the last placed interaction. */
} gb_event_outbox;

/* An event, or its cancellation. */
void gb_event_outbox_hold(gb_event_outbox *outbox, const gb_parcel *event);

/* Deletes the entity's instances at that time, after its events of that time. */
void gb_event_outbox_bury(gb_event_outbox *outbox, uint64_t entity, double time);

/* INFINITY if nothing is held. */
double gb_event_outbox_next_time(gb_event_outbox *outbox);

/* Returns how many it has sent. */
size_t gb_event_outbox_send_before(gb_event_outbox *outbox, double time);

void gb_event_outbox_free(gb_event_outbox *outbox);

#endif
