/* The FOM module of a scenario. docs/executor-federation.md gives its shape. */
#ifndef GB_EXECUTOR_ADAPTER_MODULE_H
#define GB_EXECUTOR_ADAPTER_MODULE_H

#include "executor/adapter/ports.h"

#define GB_AXIS_FORMAT "GuardbandAxis%u"

/* The caller frees the text. NULL when memory runs out. */
char *gb_write_executor_module(const gb_ports *ports, const gb_space *space, uint32_t executors);

#endif
