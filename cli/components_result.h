#ifndef GB_CLI_COMPONENTS_RESULT_H
#define GB_CLI_COMPONENTS_RESULT_H

#include "cli/request.h"

/* As a table, or as JSON if the request asks. */
gb_status gb_print_components(const gb_request *request, const gb_component_plan *plan,
                              const gb_component_result *result, gb_error *err);

#endif
