/* What Slurm's complaints mean for the user of a batch. */
#ifndef GB_BATCH_SLURM_ADVICE_H
#define GB_BATCH_SLURM_ADVICE_H

#include "base/error.h"

/* Sets GB_ERR_SYSTEM, with what was being done, the gist of a command's output, and a remedy. */
void gb_slurm_explain(const char *doing, const char *output, gb_error *err);

/* The remedy, if squeue's reason means that a job will never start. Else NULL. */
const char *gb_slurm_hopeless_wait(const char *reason);

#endif
