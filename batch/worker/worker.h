/* `guardband batch worker`: runs the model for a director, who is at the other end of standard
 * input and output. */
#ifndef GB_BATCH_WORKER_WORKER_H
#define GB_BATCH_WORKER_WORKER_H

#include "base/error.h"

/* Takes over the process, with its signals and its children, until the input ends. */
gb_status gb_worker_serve(gb_error *err);

#endif
