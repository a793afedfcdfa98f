/* The capture of a run on real sockets, in a process of its own. */
#ifndef GB_SCENARIOS_RUN_SOCKETS_CAPTURE_H
#define GB_SCENARIOS_RUN_SOCKETS_CAPTURE_H

#include "scenarios/run/sockets/venue.h"

/* Returns once it listens. With no capture_path, *out is NULL, which the other calls accept.
 * Whatever the outcome, the caller then calls gb_run_capture_end. */
gb_status gb_run_capture_start(const gb_run_options *options, const gb_venue *venue,
                               gb_run_capture **out, gb_error *err);

/* Completes the file, and puts its tally in the result. */
gb_status gb_run_capture_stop(gb_run_capture *capture, gb_run_result *result, gb_error *err);

/* Also after a failure, the file keeps what has come. */
void gb_run_capture_end(gb_run_capture *capture);

#endif
