/* What the runs of a batch have given so far: a row for each run, and a column for each name that
 * any result has. A table of all zeros is empty. */
#ifndef GB_BATCH_RESULTS_H
#define GB_BATCH_RESULTS_H

#include <math.h>
#include <stdint.h>

#include "base/array.h"

typedef enum gb_run_state {
    GB_RUN_MISSING,
    GB_RUN_DONE,
    GB_RUN_FAILED, /* For good. It has no numbers. */
} gb_run_state;

typedef struct gb_result_column {
    char *name;              /* Nested ones are joined by dots. */
    GB_ARRAY(double) values; /* By run. It may be shorter than the batch. */
} gb_result_column;

typedef struct gb_batch_results {
    GB_ARRAY(uint8_t) states; /* By run: a gb_run_state. It may be shorter than the batch. */
    GB_ARRAY(gb_result_column) columns; /* As the runs, in their order, first name them. */
    uint32_t done;
    uint32_t failed;
} gb_batch_results;

static inline gb_run_state gb_state_of_run(const gb_batch_results *results, uint32_t run)
{
    return run < results->states.count ? results->states.items[run] : GB_RUN_MISSING;
}

/* NAN if the run is not done, or its result lacks that number. */
static inline double gb_result_of_run(const gb_result_column *column, uint32_t run)
{
    return run < column->values.count ? column->values.items[run] : (double)NAN;
}

#endif
