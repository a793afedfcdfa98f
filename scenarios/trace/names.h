/* Numbers for the names of entities and nodes. */
#ifndef GB_SCENARIOS_TRACE_NAMES_H
#define GB_SCENARIOS_TRACE_NAMES_H

#include "base/map.h"
#include "scenarios/trace/trace.h"

/* Finds the name in the list, or adds a copy at its end. The index starts as all zeros, serves
 * this list alone, and is the caller's to free. False when memory runs out. */
bool gb_names_intern(gb_names *names, gb_map *index, const char *name, uint32_t *id);

/* Like strcmp, but runs of digits compare by value: tank2 comes before tank10. */
int gb_natural_compare(const char *a, const char *b);

/* Finds two names that differ only in case, spaces, colour codes or a closing ".0", or leaves
 * NULLs. False when memory runs out. */
bool gb_names_find_lookalikes(const gb_names *names, const char *pair[2]);

/* Into an empty list, which the caller frees. False when memory runs out. */
bool gb_names_copy(const gb_names *from, gb_names *to);

void gb_names_free(gb_names *names);

#endif
