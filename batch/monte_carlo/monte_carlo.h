/* Monte Carlo as a study: samples that are drawn or listed, each run some number of times. A
 * sample's runs follow each other. docs/monte-carlo.md has the rules. */
#ifndef GB_BATCH_MONTE_CARLO_MONTE_CARLO_H
#define GB_BATCH_MONTE_CARLO_MONTE_CARLO_H

#include "batch/study.h"

#define GB_MONTE_CARLO_DEFAULT_RUNS 100

gb_status gb_monte_carlo_create(const gb_batch *batch, gb_study **out, gb_error *err);

#endif
