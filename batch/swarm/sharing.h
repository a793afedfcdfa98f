/* How many of an iteration's runs each worker gets. It never changes the search. */
#ifndef GB_BATCH_SWARM_SHARING_H
#define GB_BATCH_SWARM_SHARING_H

#include "batch/study.h"

typedef enum gb_sharing_kind {
    GB_SHARING_AUTOMATIC,
    GB_SHARING_EVEN,
    GB_SHARING_MANUAL
} gb_sharing_kind;

typedef GB_ARRAY(double) gb_proportions;

typedef struct gb_sharing {
    gb_sharing_kind kind;
    gb_proportions shares;  /* If manual, one for each worker. */
    gb_proportions weights; /* If automatic: of speed, free CPU and free memory. */
} gb_sharing;

/* Free *out, also on failure. */
gb_status gb_sharing_parse(const gb_batch *batch, gb_sharing *out, gb_error *err);
void gb_sharing_free(gb_sharing *sharing);

/* Gives each worker a block of consecutive runs. */
gb_status gb_sharing_assign(const gb_sharing *sharing, const gb_worker_measures *workers,
                            uint32_t count, uint32_t runs, uint32_t *worker_of, gb_error *err);

#endif
