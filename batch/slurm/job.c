#include "batch/slurm/job.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "base/numbers.h"

#define ASKING "asking Slurm's controller"
#define MARK "answer=" /* Tells an answer from a warning. */

/* A controller that is busy or restarting is no reason to give up a job that runs. */
static gb_status ask_about(const gb_slurm_client *client, uint32_t job, gb_argv *line, char **text,
                           gb_error *err)
{
    gb_argv_format(line, "--jobs=%" PRIu32, job);
    const gb_status status = gb_slurm_run(client, line, ASKING, text, err);
    return *text ? GB_OK : status;
}

gb_status gb_slurm_job_state_of(const gb_slurm_client *client, uint32_t job,
                                gb_slurm_job_state *out, gb_error *err)
{
    *out = (gb_slurm_job_state){0};
    gb_argv line = {0};
    GB_ARGV_ADD(&line, "squeue", "--noheader", "--states=all", ("--format=" MARK "%D %T %r"));
    char *text;
    const gb_status status = ask_about(client, job, &line, &text, err);
    const char *answer = text ? strstr(text, MARK) : NULL;
    if (answer) {
        char *rest;
        out->nodes = (uint32_t)strtoul(answer + strlen(MARK), &rest, 10);
        sscanf(rest, "%31s %95[ -~]", out->state, out->reason);
    } else if (text && (!*text || strstr(text, "Invalid job id"))) {
        *out = (gb_slurm_job_state){.state = "FORGOTTEN"};
    }
    free(text);
    return status;
}

gb_status gb_slurm_job_has_lost(const gb_slurm_client *client, uint32_t job, const char *node,
                                bool *out, gb_error *err)
{
    gb_argv line = {0};
    GB_ARGV_ADD(&line, "squeue", "--noheader", "--format=%i");
    gb_argv_format(&line, "--nodelist=%s", node);
    char *text;
    const gb_status status = ask_about(client, job, &line, &text, err);
    *out = text && !*text;
    free(text);
    return status;
}

gb_status gb_slurm_count_cpus(const gb_slurm_client *client, uint32_t *out, gb_error *err)
{
    gb_argv line = {0};
    GB_ARGV_ADD(&line, "sinfo", "--noheader", "--format=%R %C"); /* NAME BUSY/IDLE/OTHER/ALL */
    const char *partition = client->request.batch->slurm.partition;
    if (partition) {
        gb_argv_format(&line, "--partition=%s", partition);
    }
    char *text;
    const gb_status status = gb_slurm_run(client, &line, ASKING, &text, err);
    *out = 0;
    for (char *rest = text, *row; status == GB_OK && (row = strsep(&rest, "\n"));) {
        const char *last = strrchr(row, '/');
        const uint32_t cpus = last ? (uint32_t)strtoul(last + 1, NULL, 10) : 0;
        *out = GB_MAX(*out, cpus);
    }
    free(text);
    return status;
}

gb_status gb_slurm_cancel_old_jobs(const gb_slurm_client *client, gb_error *err)
{
    gb_argv line = {0};
    GB_ARGV_ADD(&line, "scancel", "--quiet");
    gb_argv_format(&line, "--name=%s", client->job_name);
    gb_argv_format(&line, "--user=%u", getuid());
    return gb_slurm_run(client, &line, ASKING, NULL, err);
}
