/* The director's end of one worker. No call waits for the worker, except to close it.
 *
 * The link writes each run's log, and the files that it keeps, into the batch's folder. */
#ifndef GB_BATCH_WORKER_LINK_H
#define GB_BATCH_WORKER_LINK_H

#include <poll.h>

#include "batch/engine.h"
#include "batch/study.h"

/* Formats of a run's number: paths within the batch's folder. */
#define GB_RUN_LOG_FORMAT "logs/%u.log"
#define GB_RUN_FILES_FORMAT "runs/%u"

typedef struct gb_worker_link gb_worker_link;

/* The model and the folder outlive the link. */
typedef struct gb_worker_setup {
    const gb_batch_model *model;
    const char *folder;       /* The batch's. */
    const char *const *names; /* Of the parameters. */
    uint32_t parameters;
    uint32_t worker;
    bool measures_machine; /* It delays GB_WORKER_READY by some 60 ms. */
} gb_worker_setup;

typedef enum gb_worker_news_kind {
    GB_WORKER_READY,    /* Once, first: host, and speed, free_cpu and free_bytes if measured. */
    GB_WORKER_PROGRESS, /* run, progress. Only a resident model reports it. */
    GB_WORKER_DONE,     /* run, seconds, numbers. The worker is idle again. */
    GB_WORKER_FAILED,   /* run, seconds, reason. The model failed; the worker is idle again. */

    /* Each of these has a reason, and is the last: close the link. A run in hand was not tried. */
    GB_WORKER_LOST,    /* It died or talks nonsense, perhaps through its run. */
    GB_WORKER_UNFIT,   /* Its machine refuses it something, such as room for a run's folder. */
    GB_WORKER_BLOCKED, /* The batch's folder cannot take the run's log or files. */
} gb_worker_news_kind;

typedef struct gb_named_number {
    const char *name; /* Nested ones are joined by dots. No two of a result are the same. */
    double value;     /* Finite, or NAN where the model gave null, NaN or an infinity. */
} gb_named_number;

/* What it points to lasts until the next call on the link. Texts may hold any characters. */
typedef struct gb_worker_news {
    gb_worker_news_kind kind;
    uint32_t run;
    double seconds;
    double progress; /* From 0 to 1. */
    const gb_named_number *numbers;
    size_t number_count;
    const char *reason; /* Such as "exited with status 3". */
    const char *host;
    double speed, free_cpu, free_bytes; /* As in gb_worker_measures. */
} gb_worker_news;

gb_status gb_worker_link_open(const gb_launch *launch, const gb_worker_setup *setup,
                              gb_worker_link **out, gb_error *err);

/* The worker is idle; it need not be ready yet. Attempts count from 0: the first begins the run's
 * log afresh, and later ones add to it. Trouble comes back as news. */
void gb_worker_link_start(gb_worker_link *link, uint32_t run, uint32_t attempt,
                          const gb_run_plan *plan);

/* What to wait for. Ask before each poll. */
struct pollfd gb_worker_link_pollfd(const gb_worker_link *link);

/* After a poll has reported anything, call this until it gives false. */
bool gb_worker_link_next(gb_worker_link *link, gb_worker_news *news);

/* Tells the worker to end its run and leave. Optional: it lets many workers leave at once. */
void gb_worker_link_hang_up(gb_worker_link *link);

/* Hangs up, waits a few seconds at most for the worker to go, and frees the link. Accepts NULL. */
void gb_worker_link_close(gb_worker_link *link);

#endif
