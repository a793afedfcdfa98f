/* Lays latitudes and longitudes on a plane, in metres east and north of their middle. */
#ifndef GB_SCENARIOS_TRACE_PROJECTION_H
#define GB_SCENARIOS_TRACE_PROJECTION_H

#include "scenarios/trace/trace.h"
#include "table/source.h"

/* Before projection, x holds longitude and y latitude in these steps: about a centimetre. */
#define GB_STEPS_PER_DEGREE 1e7

/* Of a distance, as a fraction of it. */
#define GB_TOLERATED_DISTORTION 0.02

typedef struct gb_distortion {
    double worst; /* Of a short distance at any row, as a fraction of it. */
    bool is_cut;  /* Rows go right round the globe, so some neighbours lie at opposite edges. */
} gb_distortion;

/* Uses the equirectangular projection, which keeps north up. Where that distorts more than is
 * tolerated, and the azimuthal equidistant one does better, it uses that. The trace has a row. */
gb_distortion gb_trace_project(gb_trace *trace);

/* Says nothing of what is tolerated. */
void gb_warn_of_distortion(const gb_source *source, gb_distortion distortion);

#endif
