/* The description of a batch: all that its command line said. It is stored in the batch's folder,
 * so that resuming needs nothing else. A new field needs a line in batch/store/description.c.
 *
 * Runs, samples and workers are counted from 0. Text that is not given is NULL. */
#ifndef GB_BATCH_BATCH_H
#define GB_BATCH_BATCH_H

#include <stdbool.h>
#include <stdint.h>

#include "base/array.h"
#include "base/error.h"

#define GB_BATCH_MAX_RUNS 10000000
#define GB_BATCH_MAX_JOBS 4096
#define GB_BATCH_MAX_RETRIES 100
#define GB_KEPT_FILE_MAX_MIB 256

typedef GB_ARRAY(const char *) gb_words;

/* A file that defines the study. It is read once, so later edits cannot change the batch. */
typedef struct gb_kept_file {
    const char *path; /* For messages. NULL if there is no such file. */
    const char *bytes;
    size_t size;
} gb_kept_file;

/* What is run. */
typedef struct gb_batch_model {
    gb_words command;      /* What follows "--", as typed, with its placeholders. */
    const char *directory; /* Where the batch was started: an absolute path. */
    const char *program;   /* The command's first word as an absolute path, found at the start. */
    gb_words files;        /* --file, as typed. */
    gb_words inputs;       /* Those, and the files that arguments name, found at the start. */
    double timeout_s;      /* --timeout, for each attempt at a run. 0 for none. */
    bool is_resident;      /* --resident: a long-lived process, through shared memory. */
    bool keeps_files;      /* --keep-files: what a run writes in its folder is no scratch. */
} gb_batch_model;

typedef struct gb_batch_slurm {
    const char *partition;  /* --partition */
    const char *account;    /* --account */
    const char *time_limit; /* --time-limit, of the allocation, in Slurm's notation. */
    uint32_t nodes;         /* --nodes, or 0. */
    gb_words options;       /* Each --slurm-option: a further word for salloc. */
} gb_batch_slurm;

static inline bool gb_batch_slurm_has_wishes(const gb_batch_slurm *slurm)
{
    return slurm->partition || slurm->account || slurm->time_limit || slurm->nodes ||
           slurm->options.count > 0;
}

typedef struct gb_batch_sampling {
    uint32_t runs;          /* --runs: samples times repeats. 0 if not given. */
    uint32_t samples;       /* --samples, or 0. */
    gb_kept_file table;     /* --table */
    const char *deployment; /* --deploy: spread (the default), sample or manual. */
    const char *map;        /* --map, for manual. */
    bool shares_seeds;      /* --share-seeds */
    const char *shown;      /* --show: the results to break down, with commas between. */
    double confidence;      /* --confidence; 0.95 by default. */
} gb_batch_sampling;

typedef struct gb_batch_swarm {
    const char *minimize; /* --minimize, or else */
    const char *maximize; /* --maximize: the name of a result. */
    uint32_t particles;   /* --particles, or 0. */
    uint32_t iterations;  /* --iterations, or 0. */
    const char *sharing;  /* --share: auto (the default), even or manual. */
    const char *shares;   /* --shares, for manual. */
    const char *weights;  /* --weights, of speed, free CPU and memory. */
} gb_batch_swarm;

typedef struct gb_batch {
    const char *kind;   /* "monte-carlo" or "pso" */
    const char *engine; /* --engine: "local" or "slurm" */
    uint64_t seed;      /* --seed */
    uint32_t jobs;      /* --jobs: how many workers. 0 leaves it to the engine. */
    uint32_t retries;   /* --retries: further attempts at a run that fails. */
    uint32_t repeats;   /* --repeats, of each sample or particle. 0 if not given. */
    gb_words params;    /* Each --param, as typed: NAME=... */
    gb_batch_model model;
    gb_batch_slurm slurm;
    gb_batch_sampling sampling;
    gb_batch_swarm swarm;

    GB_ARRAY(void *) owned; /* Blocks that the fields point into. All else is borrowed. */
} gb_batch;

gb_batch gb_batch_defaults(void);
void gb_batch_free(gb_batch *batch);

/* A copy, with a 0 after it, that lasts as long as the batch. NULL when memory runs out. */
const char *gb_batch_keep(gb_batch *batch, const char *bytes, size_t size);

/* Reads the file if it has a path, or standard input for "-". */
gb_status gb_batch_keep_file(gb_batch *batch, gb_kept_file *file, gb_error *err);

#endif
