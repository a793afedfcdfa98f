#include "bench/executor/report.h"

gb_status report_case(const executor_report *to, const char *name, bench_result result,
                      gb_error *err)
{
    if (to->progress) {
        fprintf(to->progress, "executor: %s%s: %.1f %s\n", name, result.variant, result.guardband,
                result.unit);
    }
    result.suite = "executor";
    result.name = name;
    return GB_PUSH(to->results, result) ? GB_OK : gb_fail_no_memory(err);
}
