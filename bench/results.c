#include "bench/results.h"

static int compare_doubles(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

double bench_median(double *figures, size_t count)
{
    qsort(figures, count, sizeof *figures, compare_doubles);
    return figures[count / 2];
}

size_t bench_median_position(const double *figures, size_t count)
{
    size_t median = 0;
    for (size_t i = 0; i < count; i++) {
        size_t below = 0;
        for (size_t j = 0; j < count; j++) {
            below += figures[j] < figures[i] || (figures[j] == figures[i] && j < i);
        }
        median = below == count / 2 ? i : median;
    }
    return median;
}

void bench_print_table(const bench_results *results, FILE *out)
{
    fprintf(out, "%-9s %-32s %-9s %10s %10s %10s  %s\n", "suite", "case", "unit", "guardband",
            "peer", "advantage", "against");
    GB_EACH (const bench_result, result, results) {
        fprintf(out, "%-9s %s%-*s %-9s %10.2f", result->suite, result->name,
                32 - (int)strlen(result->name), result->variant, result->unit, result->guardband);
        if (result->peer_name) {
            fprintf(out, " %10.2f %9.*fx  %s", result->peer, result->advantage < 3 ? 3 : 1,
                    result->advantage, result->peer_name);
        }
        fputc('\n', out);
    }
}

void bench_print_json(const bench_results *results, FILE *out)
{
    fputs("{\"cases\": [", out);
    GB_EACH (const bench_result, result, results) {
        fprintf(
            out,
            "%s\n  {\"suite\": \"%s\", \"case\": \"%s%s\", \"unit\": \"%s\", \"guardband\": %.6g, ",
            result == results->items ? "" : ",", result->suite, result->name, result->variant,
            result->unit, result->guardband);
        if (result->peer_name) {
            fprintf(out, "\"peer\": %.6g, \"peer_name\": \"%s\", \"advantage\": %.6g}",
                    result->peer, result->peer_name, result->advantage);
        } else {
            fputs("\"peer\": null, \"peer_name\": null, \"advantage\": null}", out);
        }
    }
    fputs("\n]}\n", out);
}
