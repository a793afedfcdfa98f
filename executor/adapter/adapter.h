/* Makes an engine a federate: ports become classes, events updates and interactions, and regions
 * subscriptions. The engine advances as far as the RTI grants. */
#ifndef GB_EXECUTOR_ADAPTER_ADAPTER_H
#define GB_EXECUTOR_ADAPTER_ADAPTER_H

#include "executor/engine/engine.h"

typedef struct gb_adapter gb_adapter;

/* Joins and declares. It waits for the coordinator, and for no other federate. The federation has
 * its defaults filled in. It, the plan and the engine outlast the adapter. On failure *out is NULL.
 */
gb_status gb_adapter_open(const gb_executor_federation *federation, const gb_engine_plan *plan,
                          gb_engine *engine, gb_adapter **out, gb_error *err);

/* As gb_executor_run. */
gb_status gb_adapter_run(gb_adapter *adapter, double until, int32_t timeout_ms, gb_error *err);

/* The part of the runs so far that it spent on its own work, outside the engine and not waiting. */
uint64_t gb_adapter_working_ns(const gb_adapter *adapter);

/* Resigns, and frees the adapter whatever the outcome. Accepts NULL. */
gb_status gb_adapter_close(gb_adapter *adapter, gb_error *err);

#endif
