/* A queue of parcels in their order: a calendar (Brown, 1988) whose current day is a heap.
 *
 * Adding links a parcel to its day. The length of a day follows the pace at which parcels leave, so
 * both take constant time. Where no length fits, as when all have one time, the heap bounds the
 * cost. A parcel may be added at any time, also before those that have left.
 * An agenda of all zeros is empty. */
#ifndef GB_EXECUTOR_ENGINE_AGENDA_H
#define GB_EXECUTOR_ENGINE_AGENDA_H

#include "executor/engine/stock.h"

typedef struct gb_agenda {
    gb_stock stock; /* Its parcels come from here. */
    size_t count;
    size_t capacity; /* A power of two: of the heap, and the days in a year. */

    gb_parcel **heap; /* Those of today and before. */
    size_t heap_count;

    gb_parcel **days; /* Lists, of all years together. */
    int64_t today;
    double origin; /* The time at which day 1 begins. */
    double days_per_time;

    /* Since the pace was last measured. */
    double spell_began;
    size_t taken;
    size_t wasted; /* Empty days, and parcels of later years. */
} gb_agenda;

/* False, with the parcel given back, when memory runs out. Never for one that has just left. */
bool gb_agenda_add(gb_agenda *agenda, gb_parcel *parcel);
bool gb_agenda_add_copy(gb_agenda *agenda, const gb_parcel *parcel);

gb_parcel *gb_agenda_find_first(gb_agenda *agenda);

/* NULL if there is none. An event and its cancellation vanish on their way to the front. */
static inline gb_parcel *gb_agenda_first(gb_agenda *agenda)
{
    bool is_ready = agenda->heap_count > 0 && !gb_is_cancellation(agenda->heap[0]);
    return is_ready ? agenda->heap[0] : gb_agenda_find_first(agenda);
}

/* Removes the parcel that gb_agenda_first has just given. The caller gives it back to the stock. */
void gb_agenda_remove_first(gb_agenda *agenda);

/* Removes, and gives back, each parcel that the function says it has dealt with. */
void gb_agenda_sift(gb_agenda *agenda, bool (*takes)(void *context, const gb_parcel *parcel),
                    void *context);

void gb_agenda_free(gb_agenda *agenda);

#endif
