/* The worker's end of a resident model's mailbox. */
#ifndef GB_BATCH_WORKER_RESIDENT_H
#define GB_BATCH_WORKER_RESIDENT_H

#include "batch/batch.h"
#include "batch/worker/result.h"

typedef struct gb_residence {
    gb_mailbox *mailbox; /* NULL while there is none. */
    int memory;
    int bell;
    int models_bell; /* To be dropped once the model has it. */
} gb_residence;

#define GB_NO_RESIDENCE ((gb_residence){.memory = -1, .bell = -1, .models_bell = -1})

/* Close *out, also on failure. */
gb_status gb_residence_open(gb_residence *out, gb_error *err);
void gb_residence_close(gb_residence *residence);

typedef struct gb_run_order {
    uint32_t run;
    uint64_t seed;
    gb_words values;
} gb_run_order;

/* These two give GB_ERR_INVALID_INPUT or GB_ERR_LIMIT for a run that has failed. */
gb_status gb_residence_post(gb_residence *residence, const gb_words *names,
                            const gb_run_order *order, const char *folder, gb_error *err);
gb_status gb_residence_collect(const gb_residence *residence, gb_result_fields *fields,
                               gb_error *err);

#endif
