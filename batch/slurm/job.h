/* Questions to Slurm's controller about a job. */
#ifndef GB_BATCH_SLURM_JOB_H
#define GB_BATCH_SLURM_JOB_H

#include "batch/slurm/client.h"

/* In squeue's words. All is empty where the controller gave no answer. */
typedef struct gb_slurm_job_state {
    char state[32]; /* Also "FORGOTTEN", some minutes after its end. */
    char reason[96];
    uint32_t nodes;
} gb_slurm_job_state;

/* These fail only if the user gives up, or the system is out of something. */
gb_status gb_slurm_job_state_of(const gb_slurm_client *client, uint32_t job,
                                gb_slurm_job_state *out, gb_error *err);
gb_status gb_slurm_job_has_lost(const gb_slurm_client *client, uint32_t job, const char *node,
                                bool *out, gb_error *err);

/* Of the batch's partition, or else of the largest. 0 if there is no such partition. */
gb_status gb_slurm_count_cpus(const gb_slurm_client *client, uint32_t *out, gb_error *err);

/* Cancels those that an earlier director of this batch has left. */
gb_status gb_slurm_cancel_old_jobs(const gb_slurm_client *client, gb_error *err);

#endif
