/* The commands that run components on the executor. */
#ifndef GB_CLI_COMPONENTS_H
#define GB_CLI_COMPONENTS_H

#include "cli/request.h"

#define GB_WAYS_TO_RUN                                                                             \
    "run trace FILE, run tank-battle, run agents, run phold, or run and a scenario file"

/* Refuses a word after "run" that is more likely a slip than a scenario file. */
gb_status gb_check_scenario_name(const char *word, gb_error *err);

gb_status gb_command_phold(const gb_request *request, gb_error *err);
gb_status gb_command_scenario_file(const gb_request *request, gb_error *err);

#endif
