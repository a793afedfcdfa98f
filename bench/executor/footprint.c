/* The peak memory of a million entities, in a process that does nothing else. */
#include <sys/mman.h>
#include <unistd.h>

#include "bench/executor/race.h"
#include "bench/memory.h"
#include "bench/transport/crew.h"

typedef struct weighing {
    uint32_t threads;
    gb_component_result result;
    double peak_bytes;
    gb_error outcome;
} weighing;

static void run_and_weigh(const trial *what, uint32_t member, void *shared)
{
    (void)what;
    (void)member;
    weighing *one = shared;
    const course million = course_of(1000000, 0, 4, 1);
    const entrant alone = {.threads = one->threads};
    if (race_run_once(&million, &alone, &one->result, &one->outcome) == GB_OK) {
        one->outcome.code = read_memory("VmHWM:", &one->peak_bytes, &one->outcome);
    }
    _exit(EXIT_SUCCESS);
}

static gb_status weigh(uint32_t threads, weighing *out, gb_error *err)
{
    weighing *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) {
        return gb_fail_no_memory(err);
    }
    shared->threads = threads;
    gb_error_set(&shared->outcome, GB_ERR_SYSTEM, "a process died; check the free memory");
    crew process;
    if (crew_start(&process, &(trial){.followers = 0}, run_and_weigh, shared, &shared->outcome) ==
        GB_OK) {
        crew_wait(&process);
    }
    *out = *shared;
    munmap(shared, sizeof *shared);
    return out->outcome.code ? gb_fail(err, out->outcome.code, "%s", out->outcome.message) : GB_OK;
}

gb_status bench_executor_memory(bench_results *results, FILE *progress, gb_error *err)
{
    weighing one;
    weighing two;
    gb_status status = weigh(1, &one, err);
    if (status != GB_OK || (status = weigh(2, &two, err)) != GB_OK) {
        return status;
    }
    if (one.result.totals.digest != two.result.totals.digest) {
        return gb_fail(err, GB_ERR_INVALID_STATE, "1 thread and 2 gave different digests");
    }
    return report_case(
        &(executor_report){results, progress}, "memory-million",
        lower_is_better("MB", two.peak_bytes / 1e6, "1 thread", one.peak_bytes / 1e6), err);
}
