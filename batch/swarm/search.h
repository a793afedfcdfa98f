/* The search itself: particles in the unit cube, looking for the lowest value. All of them move at
 * once, when all have their values, so it depends on the seed and the values and on nothing else.
 */
#ifndef GB_BATCH_SWARM_SEARCH_H
#define GB_BATCH_SWARM_SEARCH_H

#include <stddef.h>
#include <stdint.h>

typedef struct gb_search_plan {
    size_t axes;
    /* For each axis 0, or the number of equal steps that it has. NULL means no steps. */
    const uint64_t *levels;
    uint32_t particles;
    uint32_t iterations;
    uint64_t seed;
} gb_search_plan;

typedef struct gb_search gb_search;

/* Places the particles. All counts are at least 1. NULL when memory runs out. */
gb_search *gb_search_create(const gb_search_plan *plan);
void gb_search_destroy(gb_search *search);

/* Where to evaluate a particle: on an axis with steps, that is the middle of one. */
const double *gb_search_point(const gb_search *search, uint32_t index);

/* The points' root-mean-square distance from their centre. */
double gb_search_spread(const gb_search *search);

/* Takes each particle's value, NAN where it has none, and moves them all. */
void gb_search_advance(gb_search *search, const double *values);

#endif
