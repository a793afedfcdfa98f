/* The studies and the engines, by their names. */
#ifndef GB_BATCH_DIRECTOR_KINDS_H
#define GB_BATCH_DIRECTOR_KINDS_H

#include "batch/engine.h"
#include "batch/study.h"

gb_status gb_make_study(const gb_batch *batch, gb_study **out, gb_error *err);
gb_status gb_find_batch_engine(const char *name, gb_engine_maker **out, gb_error *err);

#endif
