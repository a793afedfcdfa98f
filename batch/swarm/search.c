#include "batch/swarm/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "base/random.h"
#include "batch/swarm/surface.h"

#define FIRST_INERTIA 0.6
#define LAST_INERTIA 0.3
#define PULL 1.5
#define REBOUND 0.5
#define EXPLORING 0.4 /* The first part of the iterations. */

enum {
    ENOUGH_SCOUTS = 16 /* A fit is dear, and a large swarm gains nothing from more. */
};

typedef struct particle {
    double *position;
    double *velocity;
    double *point; /* The position, moved to the middle of its steps. */
    double *best;
    double best_value; /* INFINITY until it has had one. */
} particle;

struct gb_search {
    size_t axes;
    uint64_t *levels;
    uint32_t count;
    uint32_t iterations;
    uint32_t finished;
    gb_rng rng;
    gb_surface *surface;
    double *coordinates; /* What the particles point into. */
    particle particles[];
};

static double chance(gb_search *search)
{
    return gb_rng_between(&search->rng, 0, 1);
}

static void settle(const gb_search *search, particle *mover)
{
    for (size_t a = 0; a < search->axes; a++) {
        const double levels = (double)search->levels[a];
        const double at = mover->position[a];
        mover->point[a] = levels > 0 ? (fmin(floor(at * levels), levels - 1) + 0.5) / levels : at;
    }
}

/* A Latin hypercube: along each axis, every slice of the range has one particle. */
static void scatter(gb_search *search)
{
    particle *all = search->particles;
    for (size_t a = 0; a < search->axes; a++) {
        for (uint32_t p = 0; p < search->count; p++) {
            const uint64_t other = gb_rng_below(&search->rng, p + 1);
            all[p].position[a] = all[other].position[a];
            all[other].position[a] = (p + chance(search)) / search->count;
        }
        for (uint32_t p = 0; p < search->count; p++) {
            all[p].velocity[a] = (chance(search) - all[p].position[a]) / 2;
        }
    }
    for (uint32_t p = 0; p < search->count; p++) {
        settle(search, &all[p]);
    }
}

gb_search *gb_search_create(const gb_search_plan *plan)
{
    gb_search *search = calloc(1, sizeof *search + plan->particles * sizeof(particle));
    if (!search) {
        return NULL;
    }
    const size_t axes = plan->axes;
    search->axes = axes;
    search->count = plan->particles;
    search->iterations = plan->iterations;
    search->rng.state = plan->seed;
    search->levels = calloc(axes, sizeof *search->levels);
    search->coordinates = calloc(4 * axes * plan->particles, sizeof(double));
    search->surface = gb_surface_create(axes);
    if (!search->levels || !search->coordinates || !search->surface) {
        gb_search_destroy(search);
        return NULL;
    }
    if (plan->levels) {
        memcpy(search->levels, plan->levels, axes * sizeof *plan->levels);
    }
    for (uint32_t p = 0; p < search->count; p++) {
        double *own = search->coordinates + 4 * axes * p;
        search->particles[p] = (particle){.position = own,
                                          .velocity = own + axes,
                                          .point = own + 2 * axes,
                                          .best = own + 3 * axes,
                                          .best_value = INFINITY};
    }
    scatter(search);
    return search;
}

void gb_search_destroy(gb_search *search)
{
    if (search) {
        gb_surface_destroy(search->surface);
        free(search->coordinates);
        free(search->levels);
        free(search);
    }
}

const double *gb_search_point(const gb_search *search, uint32_t index)
{
    return search->particles[index].point;
}

double gb_search_spread(const gb_search *search)
{
    double sum = 0;
    for (size_t a = 0; a < search->axes; a++) {
        double centre = 0;
        for (uint32_t p = 0; p < search->count; p++) {
            centre += search->particles[p].point[a] / search->count;
        }
        for (uint32_t p = 0; p < search->count; p++) {
            const double gap = search->particles[p].point[a] - centre;
            sum += gap * gap;
        }
    }
    return sqrt(sum / search->count);
}

static void remember(gb_search *search, particle *tried, double value)
{
    if (isnan(value)) {
        return;
    }
    gb_surface_add(search->surface, tried->point, value);
    if (value < tried->best_value) {
        tried->best_value = value;
        memcpy(tried->best, tried->point, search->axes * sizeof(double));
    }
}

/* The particle with the lowest best, of `count` in a row around the ring. */
static const particle *leader_of(const gb_search *search, uint32_t first, uint32_t count)
{
    const particle *leader = &search->particles[first];
    for (uint32_t i = 1; i < count; i++) {
        const particle *other = &search->particles[(first + i) % search->count];
        leader = other->best_value < leader->best_value ? other : leader;
    }
    return leader;
}

static void fly(gb_search *search, particle *mover, const particle *leader, double inertia)
{
    const double *own = isfinite(mover->best_value) ? mover->best : leader->best;
    for (size_t a = 0; a < search->axes; a++) {
        const double at = mover->position[a];
        double velocity = inertia * mover->velocity[a];
        velocity += PULL * chance(search) * (own[a] - at);
        velocity += PULL * chance(search) * (leader->best[a] - at);
        /* It stops on a bound, where optima often are, and then comes back, so as not to stick. */
        mover->position[a] = fmin(fmax(at + velocity, 0), 1);
        mover->velocity[a] = mover->position[a] == at + velocity ? velocity : -REBOUND * velocity;
    }
}

/* Between least and least * 2^doublings, about evenly in the logarithm. The C library's exp is
 * avoided, since its last bit may differ on the machine that resumes the batch. */
static double any_scale(gb_search *search, double least, uint64_t doublings)
{
    const int exponent = (int)gb_rng_below(&search->rng, doublings);
    return ldexp(least * (1 + chance(search)), exponent);
}

/* Jumps to the low point of a surface around the leader's best. Few points follow a bend closely,
 * and many see through noise; nobody knows which is needed, so each jump draws its own. */
static bool scout(gb_search *search, particle *mover, const particle *leader)
{
    if (!gb_surface_fit(search->surface, leader->best, any_scale(search, 1.2, 2))) {
        return false;
    }
    gb_surface_descend(search->surface, any_scale(search, 0.25, 3), mover->position);
    memset(mover->velocity, 0, search->axes * sizeof(double));
    return true;
}

void gb_search_advance(gb_search *search, const double *values)
{
    for (uint32_t p = 0; p < search->count; p++) {
        remember(search, &search->particles[p], values[p]);
    }
    const double progress = (double)++search->finished / search->iterations;
    const particle *best = leader_of(search, 0, search->count);
    if (!isfinite(best->best_value)) {
        scatter(search);
        return;
    }
    const double inertia = FIRST_INERTIA + (LAST_INERTIA - FIRST_INERTIA) * progress;
    /* At first few scout, and each follows only its neighbours, so several valleys are tried. */
    const bool is_exploring = progress < EXPLORING;
    const uint32_t scout_gap = GB_MAX(is_exploring ? 5U : 2U, search->count / ENOUGH_SCOUTS);
    for (uint32_t p = 0; p < search->count; p++) {
        particle *mover = &search->particles[p];
        const particle *near = leader_of(search, (p > 0 ? p : search->count) - 1, 3);
        const particle *leader = is_exploring && isfinite(near->best_value) ? near : best;
        if (p % scout_gap != 1 || !scout(search, mover, leader)) {
            fly(search, mover, leader, inertia);
        }
        settle(search, mover);
    }
}
