/* The parts of a batch's report. Those that return false have run out of memory. */
#ifndef GB_CLI_REPORT_BATCH_H
#define GB_CLI_REPORT_BATCH_H

#include "cli/batch_summary.h"
#include "plot/chart.h"

#define GB_MAX_RUN_DOTS 600
#define GB_MAX_RUN_CHARTS 48

/* Of runs spread evenly over the batch: a result against a parameter. */
typedef struct gb_run_dots {
    double x[GB_MAX_RUN_DOTS];
    double y[GB_MAX_RUN_DOTS];
    size_t count; /* 0 unless the parameter is a number that varies. */
    gb_chart_axis axis;
    const char *note;
} gb_run_dots;

void gb_collect_run_dots(const gb_batch_findings *findings, size_t parameter,
                         const gb_result_column *column, gb_run_dots *out);

/* Whether numbers are all positive, and their lower half is so crowded that it needs a log scale.
 */
bool gb_wants_log_scale(const double *numbers, size_t count);

/* A histogram of a result, with an upright line at the mark. */
bool gb_draw_distribution(gb_page *page, const gb_result_column *column, gb_chart_event mark);

bool gb_report_monte_carlo(gb_page *page, const gb_batch_findings *findings);
bool gb_report_swarm(gb_page *page, const gb_batch_findings *findings);

#endif
