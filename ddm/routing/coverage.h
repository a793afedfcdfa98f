/* Where a subscription hears updates from, which is more than where it wants them from. */
#ifndef GB_DDM_ROUTING_COVERAGE_H
#define GB_DDM_ROUTING_COVERAGE_H

#include "ddm/routing/scale.h"

typedef enum gb_covered_by {
    GB_COVERED_OTHERWISE, /* As by broadcast. There is no box. */
    GB_COVERED_BY_CELLS,
    GB_COVERED_BY_BAND,
} gb_covered_by;

typedef struct gb_coverage {
    gb_covered_by by;
    gb_box box;     /* The cells that it has joined, or its guard band as that stands now. */
    gb_scale cells; /* Of the grid, or that scope the adverts. */
} gb_coverage;

#endif
