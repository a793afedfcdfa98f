/* A virtual network with the faults that a run asks for, all but its outages, and its capture. */
#ifndef GB_SCENARIOS_RUN_SIMULATED_H
#define GB_SCENARIOS_RUN_SIMULATED_H

#include "netsim/capture/tap.h"
#include "scenarios/run/run.h"

/* Whatever the outcome, the caller destroys *out, which it has set to NULL. */
gb_status gb_simulate_network(gb_netsim_options options, const gb_run_faults *asked,
                              gb_netsim **out, gb_error *err);

/* Before any node starts. Unless the options ask for a capture, it leaves *out at NULL, and turns
 * their recording off, since nobody else can ask for one here. */
gb_status gb_start_tap(gb_run_options *options, gb_netsim *net, gb_tap **out, gb_error *err);

/* Takes the outcome of the run, and gives it back unless the capture has failed. Accepts NULL. */
gb_status gb_end_tap(gb_tap *tap, gb_status outcome, gb_run_result *result, gb_error *err);

/* How long a datagram can be on its way. */
uint64_t gb_longest_passage_ns(const gb_run_faults *faults);

#endif
