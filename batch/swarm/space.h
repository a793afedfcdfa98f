/* The parameters as the search sees them: an axis from 0 to 1 for each that can vary. */
#ifndef GB_BATCH_SWARM_SPACE_H
#define GB_BATCH_SWARM_SPACE_H

#include "batch/params.h"

typedef struct gb_swarm_space {
    gb_params params;
    size_t axes;
    uint64_t *levels; /* For each axis, how many values it has, or 0 if it is continuous. */
    gb_digits *digits;
    const char **values;
} gb_swarm_space;

/* Free *out, also on failure. */
gb_status gb_swarm_space_parse(const gb_words *params, gb_swarm_space *out, gb_error *err);
void gb_swarm_space_free(gb_swarm_space *space);

/* Every parameter's value at a point. They last until the next call. */
const char *const *gb_swarm_space_values(gb_swarm_space *space, const double *point);

#endif
