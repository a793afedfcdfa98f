/* Puts what a run's nodes were told into words, as warnings. */
#ifndef GB_CLI_NOTICES_H
#define GB_CLI_NOTICES_H

#include "scenarios/run/run.h"

/* For each kind of trouble, a line on each of the first few nodes that had it. */
void gb_warn_of_notices(const gb_script *script, const gb_run_details *details);

#endif
