#include "batch/statistics.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"

double gb_normal_share(double z)
{
    return erfc(-z * M_SQRT1_2) / 2;
}

/* Newton's method on the share's logarithm, which is concave, so the steps cannot overshoot. */
static double lower_quantile(double share)
{
    const double target = log(fmax(share, 1e-300));
    double z = -sqrt(-2 * target);
    for (int i = 0; i < 50; i++) {
        const double below = gb_normal_share(z);
        const double density = exp(-z * z / 2) / sqrt(2 * M_PI);
        const double step = (target - log(below)) * below / density;
        z += step;
        if (fabs(step) < 1e-10) {
            break;
        }
    }
    return z;
}

double gb_normal_quantile(double share)
{
    return share == 0.5 ? 0 : share < 0.5 ? lower_quantile(share) : -lower_quantile(1 - share);
}

/* The share within t = sqrt(degrees) tan(angle), which for whole degrees is a finite series. */
static double student_share(double angle, uint32_t degrees)
{
    const bool is_odd = degrees % 2;
    const double cosine = cos(angle);
    double term = is_odd ? cosine : 1;
    double sum = 0;
    for (uint32_t power = is_odd; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return is_odd ? (angle + sin(angle) * sum) * M_2_PI : sin(angle) * sum;
}

double gb_student_reach(double confidence, uint32_t degrees)
{
    const double n = degrees;
    if (degrees > GB_EXACT_DEGREES) { /* Fisher's expansion in powers of 1 / n. */
        const double z = -gb_normal_quantile((1 - confidence) / 2);
        const double q = z * z;
        const double third = (((3 * q + 19) * q + 17) * q - 15) / 384;
        return z * (1 + ((q + 1) / 4 + (((5 * q + 16) * q + 3) / 96 + third / n) / n) / n);
    }
    double low = 0;
    double high = M_PI_2;
    for (int i = 0; i < DBL_MANT_DIG; i++) {
        const double middle = (low + high) / 2;
        if (student_share(middle, degrees) < confidence) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return sqrt(n) * tan(high);
}

bool gb_estimator_open(gb_estimator *estimator, double confidence, uint32_t clusters)
{
    *estimator = (gb_estimator){.confidence = confidence,
                                .sums = calloc(GB_MAX(clusters, 1), sizeof *estimator->sums)};
    return estimator->sums != NULL;
}

void gb_estimator_close(gb_estimator *estimator)
{
    free(estimator->sums);
}

static double reach_of(gb_estimator *estimator, size_t degrees)
{
    if (degrees > GB_EXACT_DEGREES) {
        return gb_student_reach(estimator->confidence, (uint32_t)degrees);
    }
    if (estimator->reaches[degrees] == 0) {
        estimator->reaches[degrees] = gb_student_reach(estimator->confidence, (uint32_t)degrees);
    }
    return estimator->reaches[degrees];
}

typedef struct uncertainty {
    long double variance; /* Of the mean. */
    size_t units;         /* That are independent. */
} uncertainty;

/* The cluster-robust variance: each cluster's residuals are added up before they are squared. */
static uncertainty of_clusters(long double *sums, const gb_datum *data, size_t count, size_t way,
                               long double mean)
{
    for (size_t i = 0; i < count; i++) {
        sums[data[i].cluster[way]] = 0;
    }
    for (size_t i = 0; i < count; i++) {
        sums[data[i].cluster[way]] += data[i].value - mean;
    }
    long double squares = 0;
    size_t units = 0;
    for (size_t i = 0; i < count; i++) {
        long double *sum = &sums[data[i].cluster[way]];
        if (!isnan((double)*sum)) {
            squares += *sum * *sum;
            units++;
            *sum = NAN;
        }
    }
    const long double correction = units > 1 ? (long double)units / (long double)(units - 1) : 0;
    return (uncertainty){squares * correction / (long double)count / (long double)count, units};
}

/* Each way has counted the values' own noise, so it is taken off once. By chance that can leave
 * less than one way shows alone. */
static uncertainty of_both_ways(uncertainty first, uncertainty second, uncertainty alone)
{
    const long double sum = first.variance + second.variance - alone.variance;
    return (uncertainty){fmaxl(sum, fmaxl(first.variance, second.variance)),
                         GB_MIN(first.units, second.units)};
}

gb_estimate gb_estimate_mean(gb_estimator *estimator, const gb_datum *data, size_t count,
                             const bool is_clustered[GB_CLUSTER_WAYS])
{
    gb_estimate estimate = {count, NAN, NAN, NAN, NAN, NAN};
    if (count == 0) {
        return estimate;
    }
    long double offsets = 0; /* From the first, so that a constant comes out exactly. */
    for (size_t i = 0; i < count; i++) {
        offsets += (long double)data[i].value - data[0].value;
        estimate.least = fmin(estimate.least, data[i].value);
        estimate.most = fmax(estimate.most, data[i].value);
    }
    const long double mean = data[0].value + offsets / (long double)count;
    estimate.mean = (double)mean;
    if (count == 1) {
        return estimate;
    }
    long double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += (data[i].value - mean) * (data[i].value - mean);
    }
    const long double variance = squares / (long double)(count - 1);
    estimate.deviation = (double)sqrtl(variance);

    const uncertainty alone = {variance / (long double)count, count};
    uncertainty whole = alone;
    if (is_clustered[0]) {
        whole = of_clusters(estimator->sums, data, count, 0, mean);
    }
    if (is_clustered[1]) {
        const uncertainty second = of_clusters(estimator->sums, data, count, 1, mean);
        whole = is_clustered[0] ? of_both_ways(whole, second, alone) : second;
    }
    if (whole.units > 1) {
        estimate.margin = reach_of(estimator, whole.units - 1) * (double)sqrtl(whole.variance);
    }
    return estimate;
}

static int compare_numbers(const void *first, const void *second)
{
    const double a = *(const double *)first;
    const double b = *(const double *)second;
    return (a > b) - (a < b);
}

void gb_sort_numbers(double *numbers, size_t count)
{
    if (count > 0) {
        qsort(numbers, count, sizeof *numbers, compare_numbers);
    }
}

double gb_median_of_sorted(const double *sorted, size_t count)
{
    return count > 0 ? sorted[(count - 1) / 2] / 2 + sorted[count / 2] / 2 : (double)NAN;
}
