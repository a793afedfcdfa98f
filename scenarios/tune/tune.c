#include "scenarios/tune/tune.h"

#include "base/cores.h"
#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/tune/budgets.h"
#include "scenarios/tune/choice.h"
#include "scenarios/tune/pool.h"
#include "scenarios/tune/sweep.h"

#define OTHER_SEEDS 4

typedef struct search {
    const gb_scenario *scenario;
    const gb_run_options *options;
    uint32_t threads;
    gb_tuning *tuning;
} search;

static gb_run_result plan_baseline(const gb_run_options *options, const gb_tune_options *how)
{
    if (how->baseline_kind == GB_BASELINE_BROADCAST) {
        return (gb_run_result){.filter = gb_filter_named("broadcast"),
                               .groups = options->node.groups};
    }
    const gb_node_options *today = &how->today;
    const gb_filter_info *filter = gb_filter_named(today->filter);
    return (gb_run_result){.filter = filter,
                           .band = filter && filter->setting == GB_SETTING_BAND ? today->band : 0,
                           .cells =
                               filter && filter->setting == GB_SETTING_CELLS ? today->cells : 0,
                           .groups = today->groups ? today->groups : GB_DEFAULT_GROUPS};
}

static const gb_run_result *find(const gb_run_results *results, const gb_run_result *wanted)
{
    GB_EACH (const gb_run_result, result, results) {
        if (gb_is_same_filter(result, wanted) && result->groups == wanted->groups) {
            return result;
        }
    }
    return NULL;
}

static gb_status run_from(const search *job, size_t first, gb_error *err)
{
    gb_run_results *candidates = &job->tuning->candidates;
    return gb_run_candidates(job->scenario, job->options, job->threads, candidates->items + first,
                             candidates->count - first, err);
}

/* The baseline runs beside the first candidates, and is one of them if the options allow it. */
static gb_status run_first(const search *job, gb_error *err)
{
    gb_tuning *tuning = job->tuning;
    gb_run_results *candidates = &tuning->candidates;
    const gb_run_result *twin = find(candidates, &tuning->baseline);
    if (!twin && !GB_PUSH(candidates, tuning->baseline)) {
        return gb_fail_no_memory(err);
    }
    const gb_status status = run_from(job, 0, err);
    if (status != GB_OK) {
        return status;
    }
    tuning->baseline = twin ? *twin : candidates->items[--candidates->count];
    /* Only its run has told what a default band or number of cells comes to. */
    if (!find(candidates, &tuning->baseline) &&
        gb_sweep_allows(&job->options->node, &tuning->baseline)) {
        candidates->count++;
    }
    return GB_OK;
}

static gb_status sweep(const search *job, gb_error *err)
{
    const gb_node_options *given = &job->options->node;
    gb_tuning *tuning = job->tuning;
    gb_status status = run_first(job, err);
    while (status == GB_OK) {
        const size_t done = tuning->candidates.count;
        if (!gb_sweep_extend(job->scenario, given, tuning) ||
            (job->options->network->is_simulated && !gb_sweep_refine(given, done, tuning))) {
            return gb_fail_no_memory(err);
        }
        if (tuning->candidates.count == done) {
            break;
        }
        status = run_from(job, done, err);
    }
    return status;
}

static gb_status predict(const search *job, const gb_run_result *best, gb_prediction *out,
                         gb_error *err)
{
    gb_run_result repeats[OTHER_SEEDS];
    const uint32_t count = job->options->network->is_simulated ? OTHER_SEEDS : 0;
    for (size_t i = 0; i < count; i++) {
        repeats[i] = *best;
    }
    const gb_status status =
        gb_run_with_other_seeds(job->scenario, job->options, job->threads, repeats, count, err);
    gb_prediction sum = {
        .cost = best->cost, .least = best->cost, .most = best->cost, .runs = 1 + count};
    for (size_t i = 0; i < count; i++) {
        sum.cost += repeats[i].cost;
        sum.least = GB_MIN(sum.least, repeats[i].cost);
        sum.most = GB_MAX(sum.most, repeats[i].cost);
    }
    sum.cost = (sum.cost + sum.runs / 2) / sum.runs;
    *out = sum;
    return status;
}

static const gb_run_result *choose(gb_tuning *tuning)
{
    gb_sweep_sort(tuning);
    const gb_run_result *best = gb_tuning_best_of(tuning, NULL);
    tuning->best = (size_t)(best - tuning->candidates.items);
    return best;
}

/* Spare groups are room to grow, so they are given up only for a saving that other seeds repeat. */
static gb_status consider_fewer_groups(const search *job, gb_error *err)
{
    gb_tuning *tuning = job->tuning;
    size_t smaller = 0;
    GB_EACH (const gb_run_result, trial, &tuning->budgets) {
        smaller += trial->groups < tuning->groups;
    }
    const gb_run_result *rival = smaller ? gb_cheapest(tuning->budgets.items, smaller, NULL) : NULL;
    if (!rival || !gb_beats_chance(tuning, rival)) {
        return GB_OK;
    }
    gb_prediction prediction;
    const gb_status status = predict(job, rival, &prediction, err);
    if (status != GB_OK || prediction.cost >= tuning->prediction.least) {
        return status;
    }
    if (!GB_PUSH(&tuning->candidates, *rival)) {
        return gb_fail_no_memory(err);
    }
    choose(tuning);
    tuning->prediction = prediction;
    return GB_OK;
}

static gb_status plan(const gb_scenario *scenario, const gb_run_options *options,
                      const gb_tune_options *how, gb_tuning *out, gb_error *err)
{
    *out = (gb_tuning){.groups = options->node.groups,
                       .baseline = plan_baseline(options, how),
                       .baseline_kind = how->baseline_kind};
    if (!gb_sweep_begin(scenario, &options->node, out)) {
        return gb_fail_no_memory(err);
    }
    if (out->candidates.count == 0 || !out->baseline.filter) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "there is no filter '%.64s'; see --help",
                       out->baseline.filter ? options->node.filter : how->today.filter);
    }
    return GB_OK;
}

gb_status gb_tune(const gb_scenario *scenario, const gb_run_options *options,
                  const gb_tune_options *how, gb_tuning *out, gb_error *err)
{
    const bool is_simulated = options->network->is_simulated;
    const uint32_t threads = how->threads ? how->threads : gb_usable_cores();
    const search job = {.scenario = scenario,
                        .options = options,
                        .threads = is_simulated ? threads : 1,
                        .tuning = out};
    gb_status status = plan(scenario, options, how, out, err);
    if (status == GB_OK) {
        status = sweep(&job, err);
    }
    if (status == GB_OK) {
        status = predict(&job, choose(out), &out->prediction, err);
    }
    if (status == GB_OK && is_simulated) {
        status = gb_try_budgets(scenario, options, threads, out, err);
    }
    if (status == GB_OK) {
        status = consider_fewer_groups(&job, err);
    }
    if (status != GB_OK) {
        gb_tuning_free(out);
    }
    return status;
}

size_t gb_tune_first_runs(const gb_scenario *scenario, const gb_run_options *options,
                          const gb_tune_options *how)
{
    gb_tuning first;
    size_t count = 0;
    if (plan(scenario, options, how, &first, NULL) == GB_OK) {
        count = first.candidates.count + !find(&first.candidates, &first.baseline);
    }
    gb_tuning_free(&first);
    return count;
}

void gb_tuning_free(gb_tuning *tuning)
{
    GB_ARRAY_FREE(&tuning->candidates);
    GB_ARRAY_FREE(&tuning->budgets);
}
