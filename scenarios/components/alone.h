/* Runs a plan on one executor, with no federation. */
#ifndef GB_SCENARIOS_COMPONENTS_ALONE_H
#define GB_SCENARIOS_COMPONENTS_ALONE_H

#include "scenarios/components/components.h"

gb_status gb_run_components_alone(const gb_component_plan *plan, const gb_run_options *options,
                                  gb_component_result *out, gb_error *err);

#endif
