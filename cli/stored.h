/* How a settings file and a command line combine. */
#ifndef GB_CLI_STORED_H
#define GB_CLI_STORED_H

#include "cli/request.h"

/* Takes from --config what the command line leaves open. To tune, the file's filter is the
 * baseline, and does not narrow the search. */
gb_status gb_request_take_stored(gb_request *request, gb_error *err);

#endif
