/* guardband inspect: who sent what in a capture. */
#ifndef GB_CLI_INSPECT_H
#define GB_CLI_INSPECT_H

#include "cli/request.h"
#include "scenarios/census/inspection.h"

gb_status gb_command_inspect(const gb_request *request, gb_error *err);

/* To standard output. False when memory runs out. */
bool gb_print_inspection(const gb_inspection *inspection);
bool gb_print_inspection_json(const gb_inspection *inspection);

#endif
