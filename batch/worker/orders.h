/* The setup message: all that a worker needs to know, with paths as they are on its machine. */
#ifndef GB_BATCH_WORKER_ORDERS_H
#define GB_BATCH_WORKER_ORDERS_H

#include "batch/worker/link.h"
#include "batch/worker/protocol.h"

typedef struct gb_input_link {
    const char *name; /* Relative to a run's folder. */
    const char *target;
} gb_input_link;

typedef struct gb_orders {
    uint32_t worker;
    bool measures_machine;
    bool is_resident;
    bool keeps_files;
    double timeout_s;
    const char *scratch; /* Or "". */
    gb_words command;    /* The first is the program's path. */
    gb_words names;
    GB_ARRAY(gb_input_link) links; /* A folder comes before what is in it. */
    char *storage;
} gb_orders;

void gb_orders_write(gb_speech *speech, const gb_launch *launch, const gb_worker_setup *setup);

/* Free *out, also on failure. */
gb_status gb_orders_read(const gb_remark *setup, gb_orders *out, gb_error *err);
void gb_orders_free(gb_orders *orders);

#endif
