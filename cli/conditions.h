/* What was run and how, in words for a table or a report. */
#ifndef GB_CLI_CONDITIONS_H
#define GB_CLI_CONDITIONS_H

#include "cli/text.h"
#include "scenarios/run/run.h"

gb_sentence gb_describe_script(const gb_script *script);

/* With its faults. A speedup of 0 is left out. */
gb_sentence gb_describe_network(const gb_run_options *options, double speedup);

/* The speedup of a script: 0 on a simulated network, which has no pace. */
double gb_pace_of(const gb_run_options *options);

gb_sentence gb_describe_transport(const gb_run_options *options);

#endif
