/* Entities' regions as subscriptions. An entity's covers the region that holds for it at the
 * granted time, and each that it has set for later. The engine makes the exact test. */
#ifndef GB_EXECUTOR_ADAPTER_LOOKOUTS_H
#define GB_EXECUTOR_ADAPTER_LOOKOUTS_H

#include "base/queue.h"
#include "executor/adapter/classes.h"
#include "executor/engine/stock.h"

/* From this time on, one of the entity's regions is superseded. */
typedef struct gb_handover {
    double time;
    uint64_t entity;
} gb_handover;

typedef struct gb_lookouts {
    const gb_classes *classes;
    gb_map by_entity;
    gb_stock stock;
    GB_QUEUE(gb_handover) handovers; /* In the order of their times, to within a lookahead. */
    GB_ARRAY(uint64_t) changed;      /* Entities. */
} gb_lookouts;

void gb_lookouts_open(gb_lookouts *lookouts);

/* Takes a GB_SET_REGION, in any order. */
void gb_lookouts_note(gb_lookouts *lookouts, const gb_parcel *order);

/* The entity has been deleted. */
void gb_lookouts_dismiss(gb_lookouts *lookouts, uint64_t entity);

/* Tells the RTI what has changed. Every message before the time has come. */
void gb_lookouts_commit(gb_lookouts *lookouts, double granted);

void gb_lookouts_free(gb_lookouts *lookouts);

#endif
