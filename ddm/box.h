/* Arithmetic on boxes. */
#ifndef GB_DDM_BOX_H
#define GB_DDM_BOX_H

#include <stdbool.h>

#include "base/numbers.h"
#include "guardband/error.h"
#include "guardband/space.h"

/* Of what an application gives. */
gb_status gb_check_space(const gb_space *space, gb_error *err);
gb_status gb_check_box(const gb_space *space, const gb_box *box, gb_error *err);

static inline uint32_t gb_range_width(gb_range range)
{
    return range.upper - range.lower;
}

static inline bool gb_box_overlaps(const gb_box *a, const gb_box *b, uint32_t dimensions)
{
    for (uint32_t d = 0; d < dimensions; d++) {
        if (a->range[d].lower >= b->range[d].upper || b->range[d].lower >= a->range[d].upper) {
            return false;
        }
    }
    return true;
}

static inline bool gb_box_contains(const gb_box *outer, const gb_box *inner, uint32_t dimensions)
{
    for (uint32_t d = 0; d < dimensions; d++) {
        if (inner->range[d].lower < outer->range[d].lower ||
            inner->range[d].upper > outer->range[d].upper) {
            return false;
        }
    }
    return true;
}

static inline bool gb_box_equals(const gb_box *a, const gb_box *b, uint32_t dimensions)
{
    return gb_box_contains(a, b, dimensions) && gb_box_contains(b, a, dimensions);
}

/* A box of all zeros stands for "none". */
static const gb_box gb_no_box = {{{0, 0}}};

static inline gb_box gb_box_of_space(const gb_space *space)
{
    gb_box box = gb_no_box;
    for (uint32_t d = 0; d < space->dimensions; d++) {
        box.range[d].upper = space->size[d];
    }
    return box;
}

static inline bool gb_box_is_none(const gb_box *box)
{
    return box->range[0].upper == 0;
}

/* A box with a margin added on both sides of each dimension, clipped to the space. */
static inline gb_box gb_box_grown(const gb_box *box, const uint32_t *margin, const gb_space *space)
{
    gb_box grown = gb_no_box;
    for (uint32_t d = 0; d < space->dimensions; d++) {
        gb_range range = box->range[d];
        grown.range[d].lower = range.lower - GB_MIN(margin[d], range.lower);
        grown.range[d].upper = range.upper + GB_MIN(margin[d], space->size[d] - range.upper);
    }
    return grown;
}

/* Grows hull, which may be none, until it contains box. */
static inline void gb_box_include(gb_box *hull, const gb_box *box, uint32_t dimensions)
{
    bool first = gb_box_is_none(hull);
    for (uint32_t d = 0; d < dimensions; d++) {
        gb_range *range = &hull->range[d];
        range->lower = first ? box->range[d].lower : GB_MIN(range->lower, box->range[d].lower);
        range->upper = GB_MAX(range->upper, box->range[d].upper);
    }
}

/* None if they do not overlap. */
static inline gb_box gb_box_intersection(const gb_box *a, const gb_box *b, uint32_t dimensions)
{
    gb_box shared = gb_no_box;
    for (uint32_t d = 0; d < dimensions; d++) {
        shared.range[d] = (gb_range){GB_MAX(a->range[d].lower, b->range[d].lower),
                                     GB_MIN(a->range[d].upper, b->range[d].upper)};
    }
    return gb_box_overlaps(a, b, dimensions) ? shared : gb_no_box;
}

#endif
