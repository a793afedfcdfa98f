/* How the engine uses Slurm's commands. They, unlike its library, serve every version. */
#ifndef GB_BATCH_SLURM_CLIENT_H
#define GB_BATCH_SLURM_CLIENT_H

#include "batch/engine.h"
#include "batch/slurm/tool.h"

typedef struct gb_slurm_client {
    gb_engine_request request;
    char job_name[32];   /* The same whenever this batch runs, and no other batch's. */
    gb_argv environment; /* This process's, without what would change the commands' meaning. */
} gb_slurm_client;

/* Free *out, also on failure. */
gb_status gb_slurm_client_init(const gb_engine_request *request, gb_slurm_client *out,
                               gb_error *err);
void gb_slurm_client_free(gb_slurm_client *client);

/* Adds srun and what every step needs. Job 0 is the one that srun finds itself in. */
void gb_slurm_add_srun(gb_argv *line, uint32_t job);

/* Adds the same, for a task of node.sh on each of the job's nodes: 0 of them for job 0. The task's
 * arguments come next. */
void gb_slurm_add_node_task(gb_argv *line, uint32_t job, size_t nodes, const char *task);

/* Tells the user why, and fails if the user gives up. */
gb_status gb_slurm_keep_waiting(const gb_slurm_client *client, const char *reason, gb_error *err);

/* Runs a command to its end, and frees the line. doing is a phrase such as "sending a.csv".
 * Unless text is NULL, *text becomes the command's output or NULL, also on failure. Free it. */
gb_status gb_slurm_run(const gb_slurm_client *client, gb_argv *line, const char *doing, char **text,
                       gb_error *err);

#endif
