/* What a gauge read off one run on the virtual network. */
#ifndef GB_SCENARIOS_STUDY_READINGS_H
#define GB_SCENARIOS_STUDY_READINGS_H

#include "ddm/routing/coverage.h"
#include "scenarios/study/spending.h"

#define GB_MAX_SAMPLES 121
#define GB_MAX_LAYOUTS 1000
#define GB_MAX_PICTURED_ENTITIES 2048
#define GB_MAX_POSES 32768

/* Bands and pictures are of the space's first two dimensions. */
#define GB_PICTURED_DIMENSIONS 2

typedef struct gb_sample {
    uint64_t time_ns;
    gb_spending spent; /* From the start. */

    /* Of the mean distance from a subscription's edges to its band's, over the subscriptions:
     * the 10th, 50th and 90th percentiles. Not numbers while there are no bands. */
    double narrow_band;
    double median_band;
    double wide_band;
} gb_sample;

/* How the run routes from some time on. */
typedef struct gb_layout_change {
    uint64_t time_ns;
    gb_covered_by by;
    gb_scale cells;
} gb_layout_change;

/* An entity in a picture. What it does not have is all zeros. */
typedef struct gb_pose {
    gb_range sends[GB_PICTURED_DIMENSIONS];
    gb_range senses[GB_PICTURED_DIMENSIONS];
    gb_range covers[GB_PICTURED_DIMENSIONS]; /* Its guard band, or its cells. */
} gb_pose;

typedef struct gb_picture {
    uint64_t time_ns;
    gb_covered_by by;
} gb_picture;

/* One of all zeros is empty. Times are the script's. */
typedef struct gb_readings {
    GB_ARRAY(gb_sample) samples; /* The first is of the first instant, the last of the last. */
    GB_ARRAY(gb_layout_change) layouts; /* The earliest, as the eldest subscription saw them. */

    /* By entity: the datagrams of its updates as data, and those of its adverts as control. */
    GB_ARRAY(gb_spending) entities;

    GB_ARRAY(uint32_t) cast; /* The entities that are pictured. */
    GB_ARRAY(gb_picture) pictures;
    GB_ARRAY(gb_pose) poses; /* By picture, and then by place in the cast. */
} gb_readings;

void gb_readings_free(gb_readings *readings);

#endif
