/* The finished runs of a batch, sorted into groups by one parameter. */
#ifndef GB_BATCH_MONTE_CARLO_GROUPING_H
#define GB_BATCH_MONTE_CARLO_GROUPING_H

#include "batch/monte_carlo/design.h"

#define GB_MAX_LEVELS 50
#define GB_MAX_NUMERIC_LEVELS 12 /* Unless they are a choice's. */
#define GB_BINS 5

/* The runs with one value, or those of a bin. */
typedef struct gb_level {
    char *value; /* NULL for a bin. */
    double low;  /* For numbers: the least, the mean and the most among its runs. */
    double centre;
    double high;
    uint32_t runs;
} gb_level;

typedef struct gb_grouping {
    size_t parameter;
    bool is_numeric; /* The levels then rise. */
    bool is_binned;  /* Into about equal counts. */
    gb_level levels[GB_MAX_LEVELS];
    size_t count; /* 0 for text with too many values. */
} gb_grouping;

/* Gives the level of each of the runs. False when memory runs out; free *out either way. */
bool gb_group_runs(const gb_design *design, size_t parameter, const uint32_t *runs, size_t count,
                   uint8_t *level_of, gb_grouping *out);
void gb_grouping_free(gb_grouping *grouping);

#endif
