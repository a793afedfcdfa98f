/* A folder for a model to work in, with links to its inputs. */
#ifndef GB_BATCH_WORKER_WORKPLACE_H
#define GB_BATCH_WORKER_WORKPLACE_H

#include "batch/worker/orders.h"

typedef struct gb_workplace {
    char *top;    /* Holds the folder, deep enough for inputs such as ../x. */
    char *folder; /* Absolute. */
} gb_workplace;

/* Remove *out, also on failure. */
gb_status gb_workplace_make(const gb_orders *orders, const char *scratch, const char *name,
                            gb_workplace *out, gb_error *err);

/* Sends the regular files in it, and so none of the inputs. */
gb_status gb_workplace_send(const gb_workplace *place, gb_speech *speech, int fd, gb_error *err);

void gb_workplace_remove(gb_workplace *place); /* Accepts one of all zeros, and leaves it so. */

#endif
