#ifndef GB_CLI_REPLAY_H
#define GB_CLI_REPLAY_H

#include "cli/request.h"

gb_status gb_command_replay(const gb_request *request, gb_error *err);

#endif
