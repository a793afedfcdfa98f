/* The timing of a run on real sockets, and what it costs to fall behind. The referee judges each
 * update at an instant, so a late move or a late send is a miss though no datagram was lost. */
#ifndef GB_SCENARIOS_RUN_LATENESS_H
#define GB_SCENARIOS_RUN_LATENESS_H

#include "scenarios/run/run.h"
#include "scenarios/run/tally.h"

/* When the sends of a step's instant are due, in seconds of the scenario from the first step. */
double gb_sends_due_s(const gb_script *script, const gb_run_options *options, size_t step);

/* Counts the missed pairs that can be put down to moves and sends that were up to so late. */
gb_status gb_count_late_misses(const gb_tally *tally, const gb_run_options *options,
                               uint64_t late_ns, uint64_t *out, gb_error *err);

#endif
