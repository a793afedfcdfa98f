/* The HTML report of a run or of tuning. docs/report.md describes it. */
#ifndef GB_CLI_REPORT_REPORT_H
#define GB_CLI_REPORT_REPORT_H

#include "cli/request.h"
#include "scenarios/battle/chronicle.h"
#include "scenarios/run/output.h"
#include "scenarios/tune/tune.h"

/* Before the work, so that none is wasted on a bad path. Refuses a file that the command line also
 * names for something else. With no --report, the output stays closed. */
gb_status gb_report_open(const gb_request *request, gb_output *out, gb_error *err);

/* What was done. It has either a result or a tuning. */
typedef struct gb_findings {
    const gb_request *request;
    const gb_scenario *scenario;
    const gb_run_options *options; /* With the result's details. */
    const gb_run_result *result;
    const gb_tuning *tuning;
    const gb_chronicle *fight; /* If the result is a fight's. The scenario is then its moves. */
} gb_findings;

/* Makes the further runs, writes the page and closes the file. Until those runs are done, the file
 * is as it was. Does nothing if the output is closed. The caller then abandons the output, which
 * removes a new file that was not finished. */
gb_status gb_report_write(const gb_findings *findings, gb_output *output, gb_error *err);

/* The same for a fight, whose chronicle has kept its deeds. */
gb_status gb_report_write_fight(const gb_request *request, gb_chronicle *chronicle,
                                const gb_run_result *result, gb_output *output, gb_error *err);

#endif
