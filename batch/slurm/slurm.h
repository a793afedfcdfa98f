/* The engine that runs workers on a Slurm cluster, each as one step of one allocation. */
#ifndef GB_BATCH_SLURM_SLURM_H
#define GB_BATCH_SLURM_SLURM_H

#include "batch/engine.h"

gb_engine_maker gb_slurm_engine_create;

#endif
