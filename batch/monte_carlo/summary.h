/* What the finished runs of a Monte Carlo batch say: means with confidence intervals, of all runs,
 * by each parameter and by sample. Each array of estimates has one for each result. */
#ifndef GB_BATCH_MONTE_CARLO_SUMMARY_H
#define GB_BATCH_MONTE_CARLO_SUMMARY_H

#include "batch/monte_carlo/grouping.h"
#include "batch/results.h"
#include "batch/statistics.h"

/* A summary takes the first so many. results.csv has all. */
#define GB_SUMMARY_MAX_RESULTS 500
#define GB_SUMMARY_MAX_PARAMS 50
#define GB_SUMMARY_MAX_SAMPLES 1000

typedef struct gb_breakdown {
    gb_grouping grouping; /* With two levels or more. */
    gb_estimate *means[GB_MAX_LEVELS];
    bool repeats_samples; /* Each level is one of the summary's samples. */
} gb_breakdown;

typedef struct gb_sample_summary {
    uint32_t runs; /* That are done. */
    gb_estimate *means;
    gb_estimate *differences; /* From sample 0, seed by seed. NULL for it, or with no pairs. */
} gb_sample_summary;

typedef struct gb_batch_summary {
    const gb_design *design;
    const gb_batch_results *results;
    double confidence;
    size_t result_count;
    gb_estimate *means;
    GB_ARRAY(gb_breakdown) breakdowns;
    GB_ARRAY(gb_sample_summary) samples; /* Only where they differ and are repeated. */

    /* The results that vary and echo no input, first those that a parameter moves most. */
    GB_ARRAY(size_t) ranking;
} gb_batch_summary;

/* Borrows the design and the results. Free *out, also on failure. */
gb_status gb_batch_summarise(const gb_design *design, const gb_batch_results *results,
                             double confidence, gb_batch_summary *out, gb_error *err);
void gb_batch_summary_free(gb_batch_summary *summary);

/* For a display with room for only so many results: those named in a list with commas, or if it is
 * NULL the best ranked, in the results' order. Returns how many it has put in chosen. */
size_t gb_choose_results(const gb_batch_summary *summary, const char *names, size_t most,
                         size_t chosen[GB_SUMMARY_MAX_RESULTS]);

/* Where in such a list the first name starts that no result has, or NULL. */
const char *gb_first_unknown_result(const gb_batch_summary *summary, const char *names);

#endif
