/* The runs of a round that wait for a worker, and who takes which. It does no I/O. */
#ifndef GB_BATCH_DIRECTOR_WORKLIST_H
#define GB_BATCH_DIRECTOR_WORKLIST_H

#include <stdint.h>

#include "base/queue.h"

typedef GB_QUEUE(uint32_t) gb_run_queue;

/* A worker's part of the worklist. The caller keeps its times up to date. */
typedef struct gb_worklist_share {
    gb_run_queue own;
    gb_run_queue refused; /* They failed here, so another worker should try them. */
    bool is_gone;
    bool holds_own;      /* Its last run was from its own queue. */
    double run_seconds;  /* The mean of late, or 0 if that is not known. */
    double busy_seconds; /* On the run in hand. */
} gb_worklist_share;

typedef struct gb_worklist {
    gb_worklist_share *shares;
    uint32_t workers;
    uint32_t present; /* Those that are not gone. */
    bool allows_takeover;
    gb_run_queue common;
    size_t refused; /* In all shares. */
} gb_worklist;

/* Those that give a bool give false when memory runs out, unless they say otherwise. */
bool gb_worklist_init(gb_worklist *worklist, uint32_t workers, bool allows_takeover);
void gb_worklist_free(gb_worklist *worklist);

/* The worker may be GB_ANY_WORKER. */
bool gb_worklist_add(gb_worklist *worklist, uint32_t run, uint32_t worker);

/* False if there is no run for this worker now. */
bool gb_worklist_take(gb_worklist *worklist, uint32_t worker, uint32_t *run);

/* Takes back a worker's last run. One that is bound to it stays so. Any other is tried elsewhere,
 * so that a broken machine cannot use up a run's attempts. */
bool gb_worklist_return(gb_worklist *worklist, uint32_t worker, uint32_t run);

/* The worker will not come back, so its runs are anyone's. */
void gb_worklist_dismiss(gb_worklist *worklist, uint32_t worker);

/* The longest that any worker will need for the runs that are bound to it. */
double gb_worklist_bound_seconds(const gb_worklist *worklist);

#endif
