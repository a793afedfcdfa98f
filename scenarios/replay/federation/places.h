/* The regions that stand for a recorded placement: one for each of its patches. */
#ifndef GB_SCENARIOS_REPLAY_FEDERATION_PLACES_H
#define GB_SCENARIOS_REPLAY_FEDERATION_PLACES_H

#include "scenarios/replay/federation/member.h"

/* One of all zeros is empty. */
typedef struct gb_places {
    GB_ARRAY(gb_region_handle) regions;
    GB_ARRAY(const gb_set *) attributes; /* Of each region, as recorded. */
    uint64_t shape;                      /* A hash of all but the bounds. */
} gb_places;

/* Puts the regions where the patches say, which have been checked. If the patches have another
 * shape than before, there are new regions, and the caller gets the old ones in *old. */
gb_status gb_places_follow(gb_replay_member *member, gb_places *places, gb_bytes patches,
                           gb_places *old, gb_error *err);

/* Deletes the regions, which are not in use, and frees it. */
gb_status gb_places_delete(gb_replay_member *member, gb_places *places, gb_error *err);
void gb_places_free(gb_places *places);

#endif
