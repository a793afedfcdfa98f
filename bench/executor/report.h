/* How the parts of the executor's suite hand in their cases. */
#ifndef GB_BENCH_EXECUTOR_REPORT_H
#define GB_BENCH_EXECUTOR_REPORT_H

#include "bench/suites.h"

typedef struct executor_report {
    bench_results *results;
    FILE *progress;
} executor_report;

static inline bench_result lower_is_better(const char *unit, double ours, const char *peer_name,
                                           double peer)
{
    return (bench_result){.unit = unit,
                          .guardband = ours,
                          .peer_name = peer_name,
                          .peer = peer,
                          .advantage = peer / ours};
}

gb_status report_case(const executor_report *to, const char *name, bench_result result,
                      gb_error *err);

#endif
