/* Means with confidence intervals, also of values that are not independent. */
#ifndef GB_BATCH_STATISTICS_H
#define GB_BATCH_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define GB_CLUSTER_WAYS 2
#define GB_EXACT_DEGREES 1000

/* The share of the standard normal distribution below z, and its inverse, which is finite. */
double gb_normal_share(double z);
double gb_normal_quantile(double share);

/* The t within which, on both sides of 0, Student's distribution has the given share. */
double gb_student_reach(double confidence, uint32_t degrees);

/* Values of one cluster have something in common, such as a seed, and so may move together. */
typedef struct gb_datum {
    double value;
    uint32_t cluster[GB_CLUSTER_WAYS];
} gb_datum;

/* What too few values cannot tell is NAN. */
typedef struct gb_estimate {
    size_t count;
    double mean;
    double deviation; /* Of one value. */
    double margin;    /* Of the interval, on either side of the mean. */
    double least;
    double most;
} gb_estimate;

typedef struct gb_estimator {
    double confidence;
    long double *sums;                    /* By cluster. */
    double reaches[GB_EXACT_DEGREES + 1]; /* By degrees of freedom, or 0 until needed. */
} gb_estimator;

/* For clusters numbered below the count. False when memory runs out; close it either way. */
bool gb_estimator_open(gb_estimator *estimator, double confidence, uint32_t clusters);
void gb_estimator_close(gb_estimator *estimator);

/* The values are finite. Only the ways of clustering that are marked count, and where both are, no
 * two values have both clusters in common. With none, this is the textbook's t interval. With one
 * and clusters of equal size, it is that of the clusters' means. */
gb_estimate gb_estimate_mean(gb_estimator *estimator, const gb_datum *data, size_t count,
                             const bool is_clustered[GB_CLUSTER_WAYS]);

/* Sorts numbers, of which none is NAN. */
void gb_sort_numbers(double *numbers, size_t count);

/* NAN if there are none. */
double gb_median_of_sorted(const double *sorted, size_t count);

#endif
