/* The arguments and the environment that a model starts with. */
#ifndef GB_BATCH_WORKER_INVOCATION_H
#define GB_BATCH_WORKER_INVOCATION_H

#include "batch/worker/orders.h"
#include "batch/worker/process.h"
#include "batch/worker/resident.h"

/* A model whose residence is open is told of that, and nothing of the run. */
gb_status gb_invoke_model(const gb_orders *orders, const gb_run_order *order,
                          const gb_residence *residence, const char *folder, gb_model_process *out,
                          gb_error *err);

#endif
