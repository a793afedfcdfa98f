/* An engine finds machines, and says how to start a worker on one. All else is the same for every
 * engine: batch/worker/link.h starts the worker and speaks with it. */
#ifndef GB_BATCH_ENGINE_H
#define GB_BATCH_ENGINE_H

#include "batch/batch.h"

/* The first member of each kind's own struct. */
typedef struct gb_batch_engine gb_batch_engine;

/* What an engine is made from. All that it points to outlives the engine. */
typedef struct gb_engine_request {
    const gb_batch *batch;
    const char *folder;    /* The batch's, absolute and locked. An engine may keep a file there. */
    const char *guardband; /* The absolute path of the command, for `guardband batch worker`. */
    uint32_t most_workers; /* More would have nothing to do. At least 1. */

    /* Called several times a second while the engine waits, with a phrase for the user, such as
     * "job 17 waits in the queue (Resources)". False gives up, with GB_ERR_CANCELLED. */
    bool (*keep_waiting)(void *context, const char *reason);
    void *context;
} gb_engine_request;

/* How to start one worker. It lasts until the next call on the engine. */
typedef struct gb_launch {
    /* Ends with NULL. It runs `guardband batch worker` with its own standard input and output,
     * which carry lines of text. The first word is looked for on the PATH. It gets a session of its
     * own, and the end of its input when the director ends in any way. */
    const char *const *command;
    const char *const *environment; /* Ends with NULL. NULL for the director's own. */

    /* These paths are on the worker's machine. */
    const char *program;       /* The model. NULL for the same path as here. */
    const char *const *inputs; /* One for each of the model's. NULL, or a NULL item, as above. */
    const char *scratch;       /* The worker makes and removes its own folder in this one, which
                                  exists. NULL for that machine's TMPDIR, or /tmp. */
} gb_launch;

typedef struct gb_engine_calls {
    /* For a worker's first start, and again whenever it has been lost. It may wait, as for a new
     * allocation. A failure means that this worker cannot be had any more. */
    gb_status (*launch)(gb_batch_engine *engine, uint32_t worker, gb_launch *out, gb_error *err);

    /* After every link is closed. Gives the machines back, and removes what was put on them. */
    void (*destroy)(gb_batch_engine *engine);
} gb_engine_calls;

struct gb_batch_engine {
    const gb_engine_calls *calls;
    uint32_t workers; /* At least 1: the batch's jobs, if it names a number. */
};

/* What makes an engine: gb_local_engine_create in batch/local/local.h, and gb_slurm_engine_create
 * in batch/slurm/slurm.h. It returns once workers can be launched, and first clears away what an
 * engine that was killed has left. */
typedef gb_status gb_engine_maker(const gb_engine_request *request, gb_batch_engine **out,
                                  gb_error *err);

#endif
