#include "batch/slurm/client.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/random.h"
#include "batch/slurm/advice.h"

#define ASK_EVERY_NS (200 * GB_MILLISECOND)

static const unsigned char node_script[] = {
#include "node.sh.inc"
    0};

static bool starts_with_any(const char *text, const char *const *starts)
{
    for (; *starts; starts++) {
        if (strncmp(text, *starts, strlen(*starts)) == 0) {
            return true;
        }
    }
    return false;
}

/* Slurm's commands take options from the environment, and a job's is full of them. SALLOC_ ones
 * stay, as the user's defaults for an allocation. */
static bool is_passed_on(const char *variable)
{
    static const char *const options[] = {"SLURM_", "SRUN_", "SQUEUE_", "SINFO_", "SCANCEL_", NULL};
    static const char *const needed[] = {"SLURM_CONF", "SLURM_JWT=", "SLURM_ARRAY_", NULL};
    return !starts_with_any(variable, options) || starts_with_any(variable, needed);
}

gb_status gb_slurm_client_init(const gb_engine_request *request, gb_slurm_client *out,
                               gb_error *err)
{
    *out = (gb_slurm_client){.request = *request};
    struct stat folder;
    const uint64_t inode = stat(request->folder, &folder) == 0 ? folder.st_ino : 0;
    snprintf(out->job_name, sizeof out->job_name, "guardband-%012" PRIx64,
             gb_hash_bytes(inode, request->folder, strlen(request->folder)) >> 16);
    GB_ARGV_ADD(&out->environment, "SLURM_EXPORT_ENV=ALL");
    for (char **variable = environ; *variable; variable++) {
        if (is_passed_on(*variable)) {
            GB_ARGV_ADD(&out->environment, *variable);
        }
    }
    return out->environment.failed ? gb_fail_no_memory(err) : GB_OK;
}

void gb_slurm_client_free(gb_slurm_client *client)
{
    gb_argv_free(&client->environment);
}

void gb_slurm_add_srun(gb_argv *line, uint32_t job)
{
    /* Steps share all that the job has on a node. Else one that took its memory or its GPUs would
     * keep the others waiting for ever. */
    GB_ARGV_ADD(line, "srun", "--overlap", "--mpi=none", "--quiet", "--export=ALL", "--chdir=/",
                "--job-name=guardband");
    if (job != 0) {
        gb_argv_format(line, "--jobid=%" PRIu32, job);
    }
}

void gb_slurm_add_node_task(gb_argv *line, uint32_t job, size_t nodes, const char *task)
{
    gb_slurm_add_srun(line, job);
    if (nodes > 0) {
        gb_argv_format(line, "--nodes=%zu", nodes);
    }
    GB_ARGV_ADD(line, "--ntasks-per-node=1", "--no-kill", "--wait=0", "--kill-on-bad-exit=0",
                "/bin/sh", "-c", (const char *)node_script, "guardband", task);
}

gb_status gb_slurm_keep_waiting(const gb_slurm_client *client, const char *reason, gb_error *err)
{
    return client->request.keep_waiting(client->request.context, reason)
               ? GB_OK
               : gb_fail(err, GB_ERR_CANCELLED, "stopped while %s", reason);
}

gb_status gb_slurm_run(const gb_slurm_client *client, gb_argv *line, const char *doing, char **text,
                       gb_error *err)
{
    gb_tool tool;
    gb_status status = gb_tool_start(line, &client->environment, &tool, err);
    gb_argv_free(line);
    while (status == GB_OK && !gb_tool_await(&tool, ASK_EVERY_NS)) {
        status = gb_slurm_keep_waiting(client, doing, err);
    }
    if (text) {
        *text = status == GB_OK ? strdup(gb_tool_text(&tool)) : NULL;
        if (status == GB_OK && !*text) {
            status = gb_fail_no_memory(err);
        }
    }
    if (status == GB_OK && tool.status != 0) {
        gb_slurm_explain(doing, gb_tool_text(&tool), err);
        status = GB_ERR_SYSTEM;
    }
    gb_tool_close(&tool, 0);
    return status;
}
