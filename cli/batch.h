/* The commands that begin with "batch". */
#ifndef GB_CLI_BATCH_H
#define GB_CLI_BATCH_H

#include "batch/director/director.h"
#include "cli/request.h"

gb_status gb_command_batch_start(const gb_request *request, gb_error *err);
gb_status gb_command_batch_status(const gb_request *request, gb_error *err);
gb_status gb_command_batch_pause(const gb_request *request, gb_error *err);
gb_status gb_command_batch_resume(const gb_request *request, gb_error *err);
gb_status gb_command_batch_stop(const gb_request *request, gb_error *err);
gb_status gb_command_batch_worker(const gb_request *request, gb_error *err);

gb_status gb_check_batch_request(const gb_request *request, gb_error *err);

/* Each shows where a batch stands, and what it has found. */
gb_status gb_print_batch(const gb_logbook *book, const gb_batch_view *view, gb_error *err);
gb_status gb_print_batch_json(const gb_logbook *book, const gb_batch_view *view, gb_error *err);

/* One line, with no end, such as "running: 12 of 200 runs done, about 3 min left". */
void gb_print_batch_progress(FILE *stream, const gb_logbook *book, const gb_batch_view *view);

const char *gb_batch_phase_name(gb_batch_phase phase);

static inline bool gb_batch_has_ended(const gb_batch_view *view)
{
    return view->phase >= GB_BATCH_STOPPED;
}

#endif
