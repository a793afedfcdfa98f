#include "batch/swarm/surface.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"

enum {
    KEPT_POINTS = 4096,
    MOST_COUPLED_AXES = 12, /* Beyond, products of two axes would need too many points. */
    MOST_SWEEPS = 4000
};

typedef struct neighbour {
    double squared_distance;
    size_t index;
} neighbour;

/* Offsets are from the centre, in units of `extent`. The terms are 1, then each offset, then each
 * offset's square, then, if coupled, the product of each pair. */
struct gb_surface {
    size_t axes;
    size_t terms;
    bool is_coupled;
    size_t added;
    double *points;
    double values[KEPT_POINTS];
    neighbour nearest[KEPT_POINTS];
    double *centre;
    double *extent;
    double *offset;
    double *row;
    double *normal; /* The lower triangle of the normal equations. */
    double *coefficients;
};

gb_surface *gb_surface_create(size_t axes)
{
    gb_surface *surface = calloc(1, sizeof *surface);
    if (!surface) {
        return NULL;
    }
    surface->axes = axes;
    surface->is_coupled = axes <= MOST_COUPLED_AXES;
    const size_t terms = 1 + 2 * axes + (surface->is_coupled ? axes * (axes - 1) / 2 : 0);
    surface->terms = terms;
    surface->points = calloc((KEPT_POINTS + 3) * axes + (terms + 2) * terms, sizeof(double));
    if (!surface->points) {
        free(surface);
        return NULL;
    }
    surface->centre = surface->points + KEPT_POINTS * axes;
    surface->extent = surface->centre + axes;
    surface->offset = surface->extent + axes;
    surface->row = surface->offset + axes;
    surface->coefficients = surface->row + terms;
    surface->normal = surface->coefficients + terms;
    return surface;
}

void gb_surface_destroy(gb_surface *surface)
{
    if (surface) {
        free(surface->points);
        free(surface);
    }
}

void gb_surface_add(gb_surface *surface, const double *point, double value)
{
    const size_t index = surface->added++ % KEPT_POINTS;
    memcpy(surface->points + index * surface->axes, point, surface->axes * sizeof *point);
    surface->values[index] = value;
}

static int by_distance(const void *left, const void *right)
{
    const neighbour *a = left;
    const neighbour *b = right;
    if (a->squared_distance != b->squared_distance) {
        return a->squared_distance < b->squared_distance ? -1 : 1;
    }
    return (a->index > b->index) - (a->index < b->index);
}

static void sort_by_distance(gb_surface *surface, size_t count)
{
    for (size_t p = 0; p < count; p++) {
        double sum = 0;
        for (size_t a = 0; a < surface->axes; a++) {
            const double gap = surface->points[p * surface->axes + a] - surface->centre[a];
            sum += gap * gap;
        }
        surface->nearest[p] = (neighbour){.squared_distance = sum, .index = p};
    }
    qsort(surface->nearest, count, sizeof *surface->nearest, by_distance);
}

static void measure_extent(gb_surface *surface, size_t count)
{
    for (size_t a = 0; a < surface->axes; a++) {
        surface->extent[a] = 0;
        for (size_t n = 0; n < count; n++) {
            const double at = surface->points[surface->nearest[n].index * surface->axes + a];
            surface->extent[a] = fmax(surface->extent[a], fabs(at - surface->centre[a]));
        }
    }
}

static size_t product_term(const gb_surface *surface, size_t a, size_t b)
{
    const size_t high = GB_MAX(a, b);
    return 1 + 2 * surface->axes + high * (high - 1) / 2 + GB_MIN(a, b);
}

static void fill_row(gb_surface *surface, const double *point)
{
    double *offset = surface->row + 1;
    surface->row[0] = 1;
    for (size_t a = 0; a < surface->axes; a++) {
        const double extent = surface->extent[a];
        offset[a] = extent > 0 ? (point[a] - surface->centre[a]) / extent : 0;
        offset[surface->axes + a] = offset[a] * offset[a];
        for (size_t b = 0; surface->is_coupled && b < a; b++) {
            surface->row[product_term(surface, a, b)] = offset[a] * offset[b];
        }
    }
}

static void add_equation(gb_surface *surface, double value, double weight)
{
    for (size_t i = 0; i < surface->terms; i++) {
        const double weighted = weight * surface->row[i];
        surface->coefficients[i] += weighted * value;
        for (size_t j = 0; j <= i; j++) {
            surface->normal[i * surface->terms + j] += weighted * surface->row[j];
        }
    }
}

/* By Cholesky's method, in place. A little is added to the diagonal, so that a term which the
 * points say nothing about comes out as zero. */
static bool solve(double *matrix, double *vector, size_t size)
{
    const double ridge = 1e-13 * matrix[0];
    for (size_t i = 0; i < size; i++) {
        double *row = matrix + i * size;
        for (size_t j = 0; j <= i; j++) {
            const double *above = matrix + j * size;
            for (size_t k = 0; k < j; k++) {
                row[j] -= row[k] * above[k];
            }
            row[j] = j < i ? row[j] / above[j] : sqrt(fmax(row[j], 0) + ridge);
        }
        for (size_t k = 0; k < i; k++) {
            vector[i] -= row[k] * vector[k];
        }
        vector[i] /= row[i];
    }
    for (size_t i = size; i-- > 0;) {
        for (size_t k = i + 1; k < size; k++) {
            vector[i] -= matrix[k * size + i] * vector[k];
        }
        vector[i] /= matrix[i * size + i];
    }
    return isfinite(vector[0]); /* It depends on all the others. */
}

bool gb_surface_fit(gb_surface *surface, const double *centre, double breadth)
{
    const size_t kept = GB_MIN(surface->added, KEPT_POINTS);
    const size_t count = GB_MIN(kept, (size_t)ceil(breadth * (double)surface->terms));
    if (count < surface->terms) {
        return false;
    }
    memcpy(surface->centre, centre, surface->axes * sizeof *centre);
    sort_by_distance(surface, kept);
    measure_extent(surface, count);

    /* Values are shifted and scaled, so that the objective's unit and zero do not matter. */
    const double base = surface->values[surface->nearest[0].index];
    double range = 0;
    for (size_t n = 0; n < count; n++) {
        range = fmax(range, fabs(surface->values[surface->nearest[n].index] - base));
    }
    const double farthest = surface->nearest[count - 1].squared_distance;
    if (range == 0 || farthest == 0) {
        return false;
    }
    memset(surface->coefficients, 0, surface->terms * sizeof(double));
    memset(surface->normal, 0, surface->terms * surface->terms * sizeof(double));
    for (size_t n = 0; n < count; n++) {
        const neighbour *near = &surface->nearest[n];
        /* What a quadratic leaves out grows with the cube of the distance. */
        const double doubt = 0.1 + near->squared_distance / farthest;
        fill_row(surface, surface->points + near->index * surface->axes);
        add_equation(surface, (surface->values[near->index] - base) / range,
                     1 / (doubt * doubt * doubt));
    }
    return solve(surface->normal, surface->coefficients, surface->terms);
}

/* Where the surface is lowest along one axis, with the other offsets as they are. */
static double lowest_along(const gb_surface *surface, size_t axis, double reach)
{
    const double curve = surface->coefficients[1 + surface->axes + axis];
    double slope = surface->coefficients[1 + axis];
    for (size_t other = 0; surface->is_coupled && other < surface->axes; other++) {
        if (other != axis) {
            slope +=
                surface->coefficients[product_term(surface, axis, other)] * surface->offset[other];
        }
    }
    const double low = fmax(-reach, -surface->centre[axis] / surface->extent[axis]);
    const double high = fmin(reach, (1 - surface->centre[axis]) / surface->extent[axis]);
    if (curve > 0) {
        return fmin(fmax(-slope / (2 * curve), low), high);
    }
    return (slope + curve * low) * low < (slope + curve * high) * high ? low : high;
}

/* One axis at a time, which copes with bounds and saddles alike. */
void gb_surface_descend(gb_surface *surface, double reach, double *point)
{
    memset(surface->offset, 0, surface->axes * sizeof(double));
    double moved = INFINITY;
    for (int sweep = 0; sweep < MOST_SWEEPS && moved > 1e-9; sweep++) {
        moved = 0;
        for (size_t a = 0; a < surface->axes; a++) {
            const double next = surface->extent[a] > 0 ? lowest_along(surface, a, reach) : 0;
            moved += fabs(next - surface->offset[a]);
            surface->offset[a] = next;
        }
    }
    for (size_t a = 0; a < surface->axes; a++) {
        point[a] = fmin(fmax(surface->centre[a] + surface->offset[a] * surface->extent[a], 0), 1);
    }
}
