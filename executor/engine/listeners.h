/* The entities of one logical process, and which of them hear a published event.
 *
 * That is settled at the event's own time and by the hearers' own thread, so a region or a wire
 * changes with no word to any sender. Calls that return false have run out of memory. */
#ifndef GB_EXECUTOR_ENGINE_LISTENERS_H
#define GB_EXECUTOR_ENGINE_LISTENERS_H

#include "executor/engine/resident.h"

/* The entities of one kind. */
typedef struct gb_section {
    GB_ARRAY(gb_resident *) members;
    gb_index *regions; /* Its values are positions. NULL until it is needed. */
} gb_section;

typedef struct gb_hearer {
    uint64_t entity;
    int input;
} gb_hearer;

typedef struct gb_listeners {
    const gb_blueprint *blueprint;
    gb_section *sections; /* By kind. */
    size_t count;
    gb_map taps; /* The wires to these entities, by the id of their other end. */

    GB_ARRAY(gb_hearer) hearers;
    gb_index_values found;
} gb_listeners;

bool gb_listeners_open(gb_listeners *listeners, const gb_blueprint *blueprint);
void gb_listeners_close(gb_listeners *listeners); /* Leaves the entities alone. */

/* With the region and the wires that it has. On failure it is not added. */
bool gb_listeners_add(gb_listeners *listeners, gb_resident *resident);
void gb_listeners_remove(gb_listeners *listeners, gb_resident *resident);

/* The region may be NULL. */
bool gb_listeners_set_region(gb_listeners *listeners, gb_resident *resident,
                             const gb_range *region);

/* Making a wire that exists, or cutting one that does not, does nothing. */
bool gb_listeners_make_wire(gb_listeners *listeners, gb_resident *resident,
                            const gb_coupling *wire);
void gb_listeners_cut_wire(gb_listeners *listeners, gb_resident *resident, const gb_coupling *wire);

/* Any one from that entity to these. False if there is none. */
bool gb_listeners_find_wire(const gb_listeners *listeners, uint64_t from, gb_coupling *out);

/* Fills in the hearers: those by name, and then those by wire in the order made. */
bool gb_listeners_find(gb_listeners *listeners, const gb_parcel *published);

#endif
