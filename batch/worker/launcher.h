/* The process that a director starts for a worker: the worker itself, or srun. */
#ifndef GB_BATCH_WORKER_LAUNCHER_H
#define GB_BATCH_WORKER_LAUNCHER_H

#include <sys/types.h>

#include "batch/engine.h"

typedef struct gb_launcher {
    pid_t id;
    int socket;     /* To its standard input and output. It never blocks. */
    int complaints; /* A file in memory: its standard error. */
} gb_launcher;

gb_status gb_launcher_start(const gb_launch *launch, gb_launcher *out, gb_error *err);

/* Why it has ended, by its own last words. */
void gb_launcher_explain(const gb_launcher *launcher, gb_error *err);

/* Its input has been shut. It is killed if it does not end soon. */
void gb_launcher_finish(gb_launcher *launcher);

#endif
