/* How long work says where it is, and learns that it should stop. */
#ifndef GB_SCENARIOS_RUN_PROGRESS_H
#define GB_SCENARIOS_RUN_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef struct gb_progress {
    const char *activity;
    double done; /* From 0 to 1. */

    /* While a single run plays. At other times last_heard is NULL. */
    size_t steps_played;
    size_t updates_played;
    uint64_t delivered;
    const uint32_t *last_heard; /* By entity: its last delivered step, or GB_NO_STEP. */
} gb_progress;

typedef struct gb_observer {
    /* Called often, on the caller's thread. False stops the work. May be NULL. */
    bool (*report)(void *context, const gb_progress *progress);
    void *context;
} gb_observer;

/* Steps between reports, in loops that never wait. */
#define GB_REPORT_EVERY_STEPS 256

static inline gb_status gb_observer_report(gb_observer observer, const gb_progress *progress,
                                           gb_error *err)
{
    if (observer.report && !observer.report(observer.context, progress)) {
        return gb_fail(err, GB_ERR_CANCELLED, "stopped before the end");
    }
    return GB_OK;
}

#endif
