/* A swarm of 16 particles on two workers, of which one takes three times as long for a run. The
 * model sleeps, so that the ratio is exact and other work on the machine matters little. */
#include "base/numbers.h"
#include "bench/command.h"
#include "bench/suites.h"

enum {
    ROUNDS = 3
};

typedef struct sharing_case {
    const char *name;
    const char *option;
    const char *iterations;
    const char *fast_s; /* For a run on worker 0, */
    const char *slow_s; /* and on worker 1. */
} sharing_case;

/* Workers on one machine start with equal parts. So one iteration, with runs eight times as long,
 * gains from taking over alone. Fixed parts of 3 to 1 are what the times alone would give. */
static const sharing_case even = {"even", "--share=even", "8", "0.05", "0.15"};
static const sharing_case cases[] = {
    {"automatic", "--share=auto", "8", "0.05", "0.15"},
    {"take-over-alone", "--share=auto", "1", "0.4", "1.2"},
    {"by-hand-12-4", "--shares=12,4", "8", "0.05", "0.15"},
};

static const char script[] =
    "set -e; folder=$(mktemp -d); trap 'rm -rf \"$folder\"' EXIT; cd \"$folder\"\n"
    "\"$0\" batch pso --out out --minimize cost --param x=0:1 --jobs 2 --json \\\n"
    "  --particles 16 \"$1\" --iterations \"$2\" -- sh -c \"$5\" {worker} $3 $4 {x}";
static const char model[] =
    "if [ $0 = 0 ]; then sleep $1; else sleep $2; fi; printf '{\"cost\": %s}' $3";

static gb_status time_case(const sharing_case *task, double *seconds, gb_error *err)
{
    char program[PATH_MAX];
    const char *const words[] = {
        "sh",         "-c",         script, program, task->option, task->iterations,
        task->fast_s, task->slow_s, model,  NULL};
    const gb_status status = bench_beside_program("guardband", program, err);
    if (status == GB_OK && bench_time_command(words, stderr, seconds, NULL) != GB_OK) {
        return gb_fail(err, GB_ERR_SYSTEM, "the swarm failed with %s", task->option);
    }
    return status;
}

static gb_status median_time(const sharing_case *task, FILE *progress, double *median,
                             gb_error *err)
{
    if (progress) {
        fprintf(progress, "swarm: %s\n", task->name);
    }
    double seconds[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        const gb_status status = time_case(task, &seconds[round], err);
        if (status != GB_OK) {
            return status;
        }
    }
    *median = bench_median(seconds, ROUNDS);
    return GB_OK;
}

gb_status bench_swarm_sharing(bench_results *results, FILE *progress, gb_error *err)
{
    bench_result result = {.suite = "swarm", .unit = "s", .peer_name = "even sharing"};
    gb_status status = median_time(&even, progress, &result.peer, err);
    for (size_t c = 0; status == GB_OK && c < GB_COUNT_OF(cases); c++) {
        status = median_time(&cases[c], progress, &result.guardband, err);
        if (status == GB_OK) {
            result.name = cases[c].name;
            result.advantage = result.peer / result.guardband;
            status = GB_PUSH(results, result) ? GB_OK : gb_fail_no_memory(err);
        }
    }
    return status;
}
