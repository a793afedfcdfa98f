/* The executor's queue of events against others, on the hold model. */
#include "base/numbers.h"
#include "bench/executor/queue/hold.h"
#include "bench/executor/report.h"

#define MOST_ROUNDS 5
#define HOLDS_A_TURN 50000

static const queue_kind *const kinds[] = {&agenda_queue, &splay_queue, &binary_heap_queue,
                                          &quaternary_heap_queue};
#define KINDS GB_COUNT_OF(kinds)

static const struct size {
    const char *name;
    size_t events;
    size_t rounds;
} sizes[] = {
    {"1k", 1000, MOST_ROUNDS},
    {"10k", 10000, MOST_ROUNDS},
    {"100k", 100000, 3},
    {"1M", 1000000, 1},
};

/* A round has at least a hold for each event, so it includes what a queue does only now and then.
 */
static void run_round(holder field[KINDS], size_t round, double hold_ns[KINDS][MOST_ROUNDS])
{
    const size_t turns = GB_MAX(field->events / HOLDS_A_TURN, 1);
    uint64_t took_ns[KINDS] = {0};
    for (size_t turn = 0; turn < turns * KINDS; turn++) {
        took_ns[turn % KINDS] += holder_run(&field[turn % KINDS], HOLDS_A_TURN);
    }
    for (size_t k = 0; k < KINDS; k++) {
        hold_ns[k][round] = (double)took_ns[k] / (double)(turns * HOLDS_A_TURN);
    }
}

static gb_status compare(const executor_report *to, holder field[KINDS], const struct size *size,
                         gb_error *err)
{
    double hold_ns[KINDS][MOST_ROUNDS];
    run_round(field, 0, hold_ns); /* To warm up. */
    for (size_t round = 0; round < size->rounds; round++) {
        run_round(field, round, hold_ns);
    }
    const double ours_ns = bench_median(hold_ns[0], size->rounds);
    gb_status status = GB_OK;
    for (size_t k = 1; k < KINDS && status == GB_OK; k++) {
        if (field[k].digest != field[0].digest) {
            return gb_fail(err, GB_ERR_INVALID_STATE,
                           "%s and %s put %s events of '%s' in two orders", kinds[0]->name,
                           kinds[k]->name, size->name, field->pattern->name);
        }
        bench_result result = lower_is_better("ns/hold", ours_ns, kinds[k]->name,
                                              bench_median(hold_ns[k], size->rounds));
        snprintf(result.variant, sizeof result.variant, "-%s-%s-%s", field->pattern->name,
                 size->name, kinds[k]->key);
        status = report_case(to, "queue", result, err);
    }
    return status;
}

static gb_status run_case(const executor_report *to, const hold_pattern *pattern,
                          const struct size *size, gb_error *err)
{
    holder field[KINDS];
    size_t open = 0;
    while (open < KINDS && holder_open(kinds[open], pattern, size->events, &field[open])) {
        open++;
    }
    const gb_status status = open == KINDS ? compare(to, field, size, err) : gb_fail_no_memory(err);
    while (open > 0) {
        holder_close(&field[--open]);
    }
    return status;
}

gb_status bench_executor_queue(bench_results *results, FILE *progress, gb_error *err)
{
    const executor_report to = {results, progress};
    gb_status status = GB_OK;
    for (size_t p = 0; hold_pattern_at(p); p++) {
        for (size_t s = 0; s < GB_COUNT_OF(sizes) && status == GB_OK; s++) {
            status = run_case(&to, hold_pattern_at(p), &sizes[s], err);
        }
    }
    return status;
}
