#include "scenarios/tune/tune.h"

#include "base/cores.h"
#include "base/error.h"
#include "scenarios/tune/budgets.h"
#include "scenarios/tune/choice.h"
#include "scenarios/tune/finals.h"
#include "scenarios/tune/pool.h"
#include "scenarios/tune/sweep.h"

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
    const gb_run_result *twin = gb_find_setting(candidates, &tuning->baseline);
    if (!twin && !GB_PUSH(candidates, tuning->baseline)) {
        return gb_fail_no_memory(err);
    }
    const gb_status status = run_from(job, 0, err);
    if (status != GB_OK) {
        return status;
    }
    tuning->baseline = twin ? *twin : candidates->items[--candidates->count];
    /* Only its run has told what a default band or number of cells comes to. */
    if (!gb_find_setting(candidates, &tuning->baseline) &&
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
        status = gb_hold_finals(scenario, options, job.threads, out, err);
    }
    if (status == GB_OK && is_simulated) {
        status = gb_try_budgets(scenario, options, threads, out, err);
    }
    if (status == GB_OK) {
        status = gb_consider_fewer_groups(scenario, options, job.threads, out, err);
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
        count = first.candidates.count + !gb_find_setting(&first.candidates, &first.baseline);
    }
    gb_tuning_free(&first);
    return count;
}

void gb_tuning_free(gb_tuning *tuning)
{
    GB_ARRAY_FREE(&tuning->candidates);
    GB_ARRAY_FREE(&tuning->finalists);
    GB_ARRAY_FREE(&tuning->budgets);
}
