/* One attempt at a run, from making its folder to telling the director how it went. */
#ifndef GB_BATCH_WORKER_ATTEMPT_H
#define GB_BATCH_WORKER_ATTEMPT_H

#include "batch/worker/log.h"
#include "batch/worker/process.h"
#include "batch/worker/resident.h"
#include "batch/worker/workplace.h"

/* What a worker keeps from run to run. */
typedef struct gb_workshop {
    const gb_orders *orders;
    const char *scratch;
    int signals; /* A signalfd: SIGCHLD, and those that end the worker. */
    gb_speech *speech;
    gb_run_log log;
    gb_model_process process;
    gb_residence residence; /* These two are a resident model's. */
    gb_workplace home;
} gb_workshop;

/* GB_OK also if the run fails. GB_ERR_CANCELLED if the worker is to leave; any other failure is
 * the machine's. */
gb_status gb_workshop_attempt(gb_workshop *shop, const gb_run_order *order, gb_error *err);

/* Reads the signals that have come. */
bool gb_workshop_is_told_to_leave(const gb_workshop *shop);

/* Gives a resident model a moment to end by itself, and then ends it. */
void gb_workshop_close(gb_workshop *shop);

#endif
