#include "batch/swarm/swarm.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>

#include "base/random.h"
#include "batch/statistics.h"
#include "batch/swarm/search.h"
#include "batch/swarm/sharing.h"
#include "batch/swarm/space.h"

/* A trial is one particle in one iteration: a point, and `repeats` runs there. Its score is their
 * mean, negated when maximising, so that lower is always better. */
typedef struct swarm {
    gb_study study;
    const gb_batch *batch;
    uint32_t particles;
    uint32_t iterations;
    uint32_t repeats;
    double sign;
    gb_swarm_space space;
    gb_sharing sharing;
    gb_search *search;
    double *points; /* Of every trial so far. */
    gb_swarm_step *history;
    uint32_t finished; /* Iterations. */
    double best_score; /* INFINITY while there is none. */
    uint32_t best_trial;

    /* Of the present iteration: */
    double *values;     /* By run. */
    uint32_t *recorded; /* By particle, how many of its runs have ended. */
    uint32_t scored;    /* Particles whose runs have all ended. */
    double *scores;     /* By particle. */
} swarm;

static double *point_of(const swarm *self, uint32_t trial)
{
    return self->points + trial * self->space.axes;
}

static void release_iteration(swarm *self)
{
    for (uint32_t p = 0; p < self->particles; p++) {
        memcpy(point_of(self, self->finished * self->particles + p),
               gb_search_point(self->search, p), self->space.axes * sizeof(double));
        self->recorded[p] = 0;
    }
    self->scored = 0;
    self->study.round_start = self->study.released;
    self->study.released += self->particles * self->repeats;
}

static gb_run_plan plan(gb_study *study, uint32_t run)
{
    swarm *self = (swarm *)study;
    assert(run < study->released);
    const uint32_t seed_index = self->batch->sampling.shares_seeds ? run % self->repeats : run;
    return (gb_run_plan){
        .seed = gb_model_seed(self->batch->seed, seed_index),
        .values = gb_swarm_space_values(&self->space, point_of(self, run / self->repeats))};
}

static gb_status assign(gb_study *study, const gb_worker_measures *workers, uint32_t count,
                        uint32_t *worker_of, gb_error *err)
{
    return gb_sharing_assign(&((const swarm *)study)->sharing, workers, count,
                             study->released - study->round_start, worker_of, err);
}

/* Summed in order of run, so the last bit does not depend on which ended first. Where most runs
 * fail, the mean of the lucky ones would mislead, and there is no score. */
static double score_of(const swarm *self, uint32_t particle)
{
    const double *values = self->values + (size_t)particle * self->repeats;
    double sum = 0;
    uint32_t count = 0;
    for (uint32_t r = 0; r < self->repeats; r++) {
        if (isfinite(values[r])) {
            sum += values[r];
            count++;
        }
    }
    return 2 * count >= self->repeats && isfinite(sum) ? self->sign * sum / count : (double)NAN;
}

static void finish_iteration(swarm *self)
{
    double *sorted = self->values; /* The runs' values have served. */
    uint32_t count = 0;
    for (uint32_t p = 0; p < self->particles; p++) {
        if (!isnan(self->scores[p])) {
            sorted[count++] = self->sign * self->scores[p];
        }
    }
    gb_sort_numbers(sorted, count);
    self->history[self->finished++] = (gb_swarm_step){
        .best = isfinite(self->best_score) ? self->sign * self->best_score : (double)NAN,
        .iteration_best = count > 0 ? sorted[self->sign > 0 ? 0 : count - 1] : (double)NAN,
        .median = gb_median_of_sorted(sorted, count),
        .spread = gb_search_spread(self->search),
        .failed = self->particles - count};
    if (self->finished < self->iterations) {
        gb_search_advance(self->search, self->scores);
        release_iteration(self);
    }
}

static void record(gb_study *study, uint32_t run, double value)
{
    swarm *self = (swarm *)study;
    assert(run >= study->round_start && run < study->released);
    self->values[run - study->round_start] = value;
    const uint32_t trial = run / self->repeats;
    const uint32_t particle = trial % self->particles;
    if (++self->recorded[particle] < self->repeats) {
        return;
    }
    const double score = self->scores[particle] = score_of(self, particle);
    if (score < self->best_score || (score == self->best_score && trial < self->best_trial)) {
        self->best_score = score;
        self->best_trial = trial;
    }
    if (++self->scored == self->particles) {
        finish_iteration(self);
    }
}

static bool best(gb_study *study, double *value, const char *const **values)
{
    swarm *self = (swarm *)study;
    if (!isfinite(self->best_score)) {
        return false;
    }
    *value = self->sign * self->best_score;
    *values = gb_swarm_space_values(&self->space, point_of(self, self->best_trial));
    return true;
}

static void destroy(gb_study *study)
{
    swarm *self = (swarm *)study;
    gb_swarm_space_free(&self->space);
    gb_sharing_free(&self->sharing);
    gb_search_destroy(self->search);
    free(self->points);
    free(self->history);
    free(self->values);
    free(self->recorded);
    free(self->scores);
    free(self);
}

static gb_status take_objective(swarm *self, gb_error *err)
{
    const gb_batch_swarm *options = &self->batch->swarm;
    if (options->minimize && options->maximize) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "a swarm has one objective; give --minimize or --maximize, not both");
    }
    self->study.objective = options->maximize ? options->maximize : options->minimize;
    self->sign = options->maximize ? -1 : 1;
    if (!self->study.objective || !*self->study.objective) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "the swarm has no objective; name a number in the model's result, as in "
                       "--minimize cost or --maximize kills");
    }
    return GB_OK;
}

static gb_status take_sizes(swarm *self, gb_error *err)
{
    const gb_batch_swarm *options = &self->batch->swarm;
    self->particles = options->particles ? options->particles : GB_SWARM_DEFAULT_PARTICLES;
    self->iterations = options->iterations ? options->iterations : GB_SWARM_DEFAULT_ITERATIONS;
    self->repeats = self->batch->repeats ? self->batch->repeats : 1;
    if (self->particles < 2 || self->particles > GB_SWARM_MAX_PARTICLES) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--particles takes a whole number from 2 to %d, not %" PRIu32,
                       GB_SWARM_MAX_PARTICLES, self->particles);
    }
    const double trials = (double)self->particles * self->iterations;
    if (trials * self->repeats > GB_BATCH_MAX_RUNS) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "the swarm would take %.0f runs, and a batch has at most %d; lower "
                       "--particles, --iterations or --repeats",
                       trials * self->repeats, GB_BATCH_MAX_RUNS);
    }
    if (trials * (double)self->space.axes > GB_SWARM_MAX_COORDINATES) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "with %zu parameters a swarm tries at most %zu points, not %.0f; lower "
                       "--particles or --iterations",
                       self->space.axes, GB_SWARM_MAX_COORDINATES / self->space.axes, trials);
    }
    self->study.runs = self->particles * self->iterations * self->repeats;
    return GB_OK;
}

/* Takes all the memory now, since recording a result cannot fail. */
static gb_status start(swarm *self, gb_error *err)
{
    const size_t particles = self->particles;
    self->search = gb_search_create(&(gb_search_plan){.axes = self->space.axes,
                                                      .levels = self->space.levels,
                                                      .particles = self->particles,
                                                      .iterations = self->iterations,
                                                      .seed = gb_mix(self->batch->seed)});
    self->points = calloc(particles * self->iterations * self->space.axes, sizeof *self->points);
    self->history = calloc(self->iterations, sizeof *self->history);
    self->values = calloc(particles * self->repeats, sizeof *self->values);
    self->recorded = calloc(particles, sizeof *self->recorded);
    self->scores = calloc(particles, sizeof *self->scores);
    if (!self->search || !self->points || !self->history || !self->values || !self->recorded ||
        !self->scores) {
        return gb_fail_no_memory(err);
    }
    self->study.names = self->space.params.names;
    self->study.parameters = self->space.params.count;
    self->study.allows_takeover = self->sharing.kind == GB_SHARING_AUTOMATIC;
    self->study.workers = (uint32_t)self->sharing.shares.count;
    release_iteration(self);
    return GB_OK;
}

gb_status gb_swarm_create(const gb_batch *batch, gb_study **out, gb_error *err)
{
    static const gb_study_calls calls = {
        .plan = plan, .assign = assign, .record = record, .best = best, .destroy = destroy};
    *out = NULL;
    swarm *self = malloc(sizeof *self);
    if (!self) {
        return gb_fail_no_memory(err);
    }
    *self = (swarm){.study.calls = &calls, .batch = batch, .best_score = INFINITY};
    gb_status status = take_objective(self, err);
    if (status == GB_OK) {
        status = gb_swarm_space_parse(&batch->params, &self->space, err);
    }
    if (status == GB_OK) {
        status = take_sizes(self, err);
    }
    if (status == GB_OK) {
        status = gb_sharing_parse(batch, &self->sharing, err);
    }
    if (status == GB_OK) {
        status = start(self, err);
    }
    if (status != GB_OK) {
        destroy(&self->study);
        return status;
    }
    *out = &self->study;
    return GB_OK;
}

const gb_swarm_step *gb_swarm_history(const gb_study *study, uint32_t *count)
{
    const swarm *self = (const swarm *)study;
    *count = self->finished;
    return self->history;
}
