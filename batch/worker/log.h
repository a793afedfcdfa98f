/* What a model prints, on its way to the run's log. The start goes at once, and of the rest only
 * the end is kept, so that a model that prints for ever fills no disk. */
#ifndef GB_BATCH_WORKER_LOG_H
#define GB_BATCH_WORKER_LOG_H

#include "batch/worker/protocol.h"

#define GB_LOG_START_BYTES (1 << 20)
#define GB_LOG_END_BYTES (1 << 16)

/* One of all zeros is new. */
typedef struct gb_run_log {
    uint64_t size;
    char end[GB_LOG_END_BYTES]; /* A ring. */
} gb_run_log;

void gb_run_log_add(gb_run_log *log, const char *bytes, size_t size, gb_speech *speech);

/* Leaves it ready for another run. */
void gb_run_log_finish(gb_run_log *log, gb_speech *speech);

#endif
