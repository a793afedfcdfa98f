/* The engine that runs workers on this machine: by default, one for each core. */
#ifndef GB_BATCH_LOCAL_LOCAL_H
#define GB_BATCH_LOCAL_LOCAL_H

#include "batch/engine.h"

gb_engine_maker gb_local_engine_create;

#endif
