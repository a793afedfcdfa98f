#ifndef GB_EXECUTOR_ADAPTER_FINGERPRINT_H
#define GB_EXECUTOR_ADAPTER_FINGERPRINT_H

#include "executor/engine/engine.h"

/* A hash of all that the executors of one run must agree on, and that they can see. */
uint64_t gb_fingerprint_run(const gb_engine_plan *plan, uint32_t federates);

#endif
