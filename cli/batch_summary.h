/* What a batch has found, for people and for programs. */
#ifndef GB_CLI_BATCH_SUMMARY_H
#define GB_CLI_BATCH_SUMMARY_H

#include <jansson.h>

#include "batch/results.h"
#include "batch/study.h"

/* The study has been told every result. Runs may be missing. */
typedef struct gb_batch_findings {
    const gb_batch *batch;
    gb_study *study;
    const gb_batch_results *results;
} gb_batch_findings;

/* Of a Monte Carlo batch: tables on standard output, or further keys for *object. */
gb_status gb_print_batch_summary(const gb_batch_findings *findings, gb_error *err);
gb_status gb_add_batch_summary(json_t **object, const gb_batch_findings *findings, gb_error *err);

/* Of either kind: the page for --report. */
gb_status gb_write_batch_report(const gb_batch_findings *findings, const char *path, gb_error *err);

#endif
