#include "batch/slurm/allocation.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "base/random.h"
#include "batch/slurm/advice.h"
#include "batch/slurm/job.h"

#define ASKING "asking Slurm for nodes"
#define LOOK_EVERY_NS (20 * GB_MILLISECOND)
#define QUIET_NS (500 * GB_MILLISECOND) /* A shorter wait is not worth a word. */
#define LONGEST_GAP_NS (30 * GB_SECOND) /* Between questions to the controller. */
#define CLEARING_UP_NS (20 * GB_SECOND)
#define ENDING_NS (60 * GB_SECOND)

/* The job that the command runs in, unless the batch asks for one of its own. Else 0. */
static uint32_t job_to_borrow(const gb_batch_slurm *wish)
{
    const char *job = getenv("SLURM_JOB_ID");
    return job && !gb_batch_slurm_has_wishes(wish) ? (uint32_t)strtoul(job, NULL, 10) : 0;
}

static gb_status add_size(const gb_slurm_client *client, gb_argv *line, gb_error *err)
{
    const gb_batch *batch = client->request.batch;
    if (batch->jobs == 0) {
        GB_ARGV_ADD(line, "--exclusive");
        gb_argv_format(line, "--nodes=%" PRIu32, GB_MAX(batch->slurm.nodes, 1));
        return GB_OK;
    }
    /* Workers beyond the partition's CPUs share them, as on one machine. */
    uint32_t cpus;
    const gb_status status = gb_slurm_count_cpus(client, &cpus, err);
    const uint32_t busy = GB_MIN(batch->jobs, client->request.most_workers);
    gb_argv_format(line, "--ntasks=%" PRIu32, cpus > 0 ? GB_MIN(busy, cpus) : busy);
    if (batch->slurm.nodes > 0) {
        gb_argv_format(line, "--nodes=%" PRIu32, batch->slurm.nodes);
    }
    return status;
}

static gb_status add_salloc(const gb_slurm_client *client, gb_argv *line, gb_error *err)
{
    const gb_batch_slurm *wish = &client->request.batch->slurm;
    GB_ARGV_ADD(line, "salloc", "--no-kill", "--no-bell");
    const gb_status status = add_size(client, line, err);
    if (wish->partition) {
        gb_argv_format(line, "--partition=%s", wish->partition);
    }
    if (wish->account) {
        gb_argv_format(line, "--account=%s", wish->account);
    }
    if (wish->time_limit) {
        gb_argv_format(line, "--time=%s", wish->time_limit);
    }
    GB_EACH (const char *, option, &wish->options) {
        if ((*option)[0] != '-') { /* salloc would run it. */
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "--slurm-option '%.80s' is no option of salloc; write each as one word, "
                           "such as --mem=4G",
                           *option);
        }
        GB_ARGV_ADD(line, *option);
    }
    gb_argv_format(line, "--job-name=%s", client->job_name);
    /* The keeper has one task a node, whatever the job was sized for. */
    GB_ARGV_ADD(line, "env", "-uSLURM_NTASKS", "-uSLURM_NPROCS", "-uSLURM_NTASKS_PER_NODE",
                "-uSLURM_CPUS_PER_TASK", "-uSRUN_CPUS_PER_TASK", "-uSLURM_TRES_PER_TASK");
    return status;
}

static gb_status start_keeper(const gb_slurm_client *client, gb_slurm_allocation *allocation,
                              gb_error *err)
{
    gb_argv line = {0};
    gb_slurm_job_state borrowed = {0};
    gb_status status = allocation->is_borrowed
                           ? gb_slurm_job_state_of(client, allocation->job, &borrowed, err)
                           : add_salloc(client, &line, err);
    gb_slurm_add_node_task(&line, allocation->job, borrowed.nodes, "keep");
    GB_ARGV_ADD(&line, client->job_name);
    gb_argv_format(&line, "%08" PRIx32, (uint32_t)gb_hash(gb_clock_now_ns(), (uint64_t)getpid()));
    if (status == GB_OK) {
        status = gb_tool_start(&line, &client->environment, &allocation->keeper, err);
    }
    gb_argv_free(&line);
    return status;
}

static uint32_t take_number(char **rest)
{
    const char *word = strsep(rest, " ");
    return word ? (uint32_t)strtoul(word, NULL, 10) : 0;
}

/* "keeping JOB NODES CPUS NODE FOLDER", without its first word. */
static gb_status take_report(char *rest, gb_slurm_allocation *allocation, uint32_t *expected,
                             gb_error *err)
{
    allocation->job = take_number(&rest);
    *expected = take_number(&rest);
    const uint32_t cpus = take_number(&rest);
    const char *name = strsep(&rest, " ");
    if (allocation->job == 0 || *expected == 0 || !rest || rest[0] != '/') {
        return gb_fail(err, GB_ERR_SYSTEM,
                       "a node's job lacks Slurm's variables, or an absolute TMPDIR; check "
                       "`salloc srun env`");
    }
    gb_slurm_node node = {.cpus = GB_MAX(cpus, 1)};
    snprintf(node.name, sizeof node.name, "%s", name);
    if (!GB_PUSH(&allocation->nodes, node) ||
        (!allocation->folder && !(allocation->folder = strdup(rest)))) {
        return gb_fail_no_memory(err);
    }
    if (strcmp(allocation->folder, rest) != 0) {
        return gb_fail(err, GB_ERR_SYSTEM,
                       "TMPDIR differs between nodes %s and %s; set it to a folder that all have",
                       allocation->nodes.items[0].name, name);
    }
    return GB_OK;
}

/* Takes in the whole lines that the keeper and salloc have written from *offset on. */
static gb_status read_keeper(gb_slurm_allocation *allocation, size_t *offset, uint32_t *expected,
                             gb_error *err)
{
    static const char report[] = "keeping ";
    static const char number[] = " job allocation ";
    const char *text = gb_tool_text(&allocation->keeper);
    gb_status status = GB_OK;
    for (const char *end;
         status == GB_OK && *offset < strlen(text) && (end = strchr(text + *offset, '\n'));
         *offset = (size_t)(end + 1 - text)) {
        char *line = strndup(text + *offset, (size_t)(end - text) - *offset);
        if (!line) {
            return gb_fail_no_memory(err);
        }
        const char *job = strstr(line, number);
        if (strncmp(line, report, strlen(report)) == 0) {
            status = take_report(line + strlen(report), allocation, expected, err);
        } else if (job) {
            allocation->job = (uint32_t)strtoul(job + strlen(number), NULL, 10);
        } else if (strstr(line, "no folder can be made")) {
            gb_slurm_explain("preparing the nodes", text, err);
            status = GB_ERR_SYSTEM;
        }
        free(line);
    }
    return status;
}

static gb_status find_reason(const gb_slurm_client *client, uint32_t job, char *reason, size_t size,
                             gb_error *err)
{
    gb_slurm_job_state now = {0};
    const gb_status status = gb_slurm_job_state_of(client, job, &now, err);
    if (strcmp(now.state, "PENDING") != 0) {
        snprintf(reason, size, "job %" PRIu32 " is starting", job);
        return status;
    }
    /* Of several partitions, the reason is only one's. */
    const char *partition = client->request.batch->slurm.partition;
    const char *remedy =
        partition && strchr(partition, ',') ? NULL : gb_slurm_hopeless_wait(now.reason);
    if (remedy) {
        return gb_fail(err, GB_ERR_SYSTEM, "Slurm would never start this job (%s); %s", now.reason,
                       remedy);
    }
    snprintf(reason, size, "job %" PRIu32 " waits in the queue (%s)", job, now.reason);
    return status;
}

static gb_status await_nodes(const gb_slurm_client *client, gb_slurm_allocation *allocation,
                             gb_error *err)
{
    char reason[160] = ASKING;
    const uint64_t start_ns = gb_clock_now_ns();
    uint64_t question_ns = start_ns + QUIET_NS;
    size_t offset = 0;
    uint32_t expected = UINT32_MAX;
    gb_status status = GB_OK;
    while (status == GB_OK) {
        if (gb_tool_await(&allocation->keeper, LOOK_EVERY_NS)) {
            gb_slurm_explain(allocation->is_borrowed ? "starting a step in this job" : ASKING,
                             gb_tool_text(&allocation->keeper), err);
            return GB_ERR_SYSTEM;
        }
        status = read_keeper(allocation, &offset, &expected, err);
        if (allocation->nodes.count > 0) {
            gb_tool_spare(&allocation->keeper); /* Until now, a signal withdrew the request. */
        }
        if (allocation->nodes.count >= expected) {
            break;
        }
        const uint64_t now_ns = gb_clock_now_ns();
        if (status == GB_OK && now_ns >= question_ns && allocation->job != 0) {
            status = find_reason(client, allocation->job, reason, sizeof reason, err);
            question_ns = now_ns + GB_MIN(now_ns - start_ns, LONGEST_GAP_NS);
        }
        if (status == GB_OK && now_ns >= start_ns + QUIET_NS) {
            status = gb_slurm_keep_waiting(client, reason, err);
        }
    }
    return status;
}

static int by_name(const void *first, const void *second)
{
    return strverscmp(((const gb_slurm_node *)first)->name, ((const gb_slurm_node *)second)->name);
}

gb_status gb_slurm_allocation_open(const gb_slurm_client *client, gb_slurm_allocation *out,
                                   gb_error *err)
{
    const uint32_t job = job_to_borrow(&client->request.batch->slurm);
    *out = (gb_slurm_allocation){.job = job, .is_borrowed = job != 0};
    gb_status status = start_keeper(client, out, err);
    if (status == GB_OK) {
        status = await_nodes(client, out, err);
    }
    if (status == GB_OK && out->nodes.items) {
        qsort(out->nodes.items, out->nodes.count, sizeof *out->nodes.items, by_name);
    }
    return status;
}

/* Slurm tells how a job ended only once its processes are gone. */
static gb_status await_verdict(const gb_slurm_client *client, uint32_t job, gb_slurm_job_state *out,
                               gb_error *err)
{
    const uint64_t start_ns = gb_clock_now_ns();
    uint64_t question_ns = start_ns;
    for (;; usleep(LOOK_EVERY_NS / 1000)) {
        const uint64_t now_ns = gb_clock_now_ns();
        if (now_ns >= question_ns) {
            const gb_status status = gb_slurm_job_state_of(client, job, out, err);
            if (status != GB_OK || strcmp(out->state, "COMPLETING") != 0 ||
                strcmp(out->reason, "None") != 0 || now_ns - start_ns > ENDING_NS) {
                return status;
            }
            question_ns = now_ns + (now_ns - start_ns);
        }
        const gb_status status = gb_slurm_keep_waiting(client, "Slurm ends the job", err);
        if (status != GB_OK) {
            return status;
        }
    }
}

gb_status gb_slurm_allocation_check(const gb_slurm_client *client,
                                    const gb_slurm_allocation *allocation, bool *has_ended,
                                    gb_error *err)
{
    gb_slurm_job_state now = {0};
    const gb_status status = await_verdict(client, allocation->job, &now, err);
    *has_ended = now.state[0] && strcmp(now.state, "RUNNING") != 0 &&
                 strcmp(now.state, "SUSPENDED") != 0 && strcmp(now.state, "RESIZING") != 0;
    if (status == GB_OK && *has_ended &&
        (allocation->is_borrowed || strcmp(now.state, "CANCELLED") == 0)) {
        return gb_fail(err, GB_ERR_SYSTEM, "Slurm job %" PRIu32 " has ended (%s)", allocation->job,
                       now.state);
    }
    return status;
}

void gb_slurm_allocation_close(gb_slurm_allocation *allocation)
{
    gb_tool_close(&allocation->keeper, allocation->nodes.count > 0 ? CLEARING_UP_NS : 0);
    GB_ARRAY_FREE(&allocation->nodes);
    free(allocation->folder);
    *allocation = (gb_slurm_allocation){0};
}
