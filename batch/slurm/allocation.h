/* The nodes that a batch has, with a folder on each.
 *
 * One step, the keeper, makes the folders and waits for the end of its input, which comes when the
 * director ends in any way. It then removes them. It is salloc's command, so the job ends with it.
 */
#ifndef GB_BATCH_SLURM_ALLOCATION_H
#define GB_BATCH_SLURM_ALLOCATION_H

#include "batch/slurm/client.h"

typedef struct gb_slurm_node {
    char name[256];
    uint32_t cpus; /* That the job has there. At least 1. */
} gb_slurm_node;

/* One of all zeros is closed. */
typedef struct gb_slurm_allocation {
    uint32_t job;
    bool is_borrowed;              /* The command was started in it. */
    GB_ARRAY(gb_slurm_node) nodes; /* At least one, in order of name. */
    char *folder;                  /* The same on every node. */
    gb_tool keeper;
} gb_slurm_allocation;

/* Waits in the queue if need be. Close *out, also on failure. */
gb_status gb_slurm_allocation_open(const gb_slurm_client *client, gb_slurm_allocation *out,
                                   gb_error *err);

/* Says whether it has ended. Fails if it has, and no other should take its place. */
gb_status gb_slurm_allocation_check(const gb_slurm_client *client,
                                    const gb_slurm_allocation *allocation, bool *has_ended,
                                    gb_error *err);

void gb_slurm_allocation_close(gb_slurm_allocation *allocation);

#endif
