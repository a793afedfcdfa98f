#include "scenarios/tune/tune.h"

#include <math.h>

#include "base/cores.h"
#include "base/numbers.h"
#include "scenarios/tune/pool.h"
#include "scenarios/tune/sweep.h"

static bool is_of(const gb_run_result *candidate, const gb_filter_info *filter)
{
    return !filter || candidate->filter == filter;
}

const gb_run_result *gb_tuning_best_of(const gb_tuning *tuning, const gb_filter_info *filter)
{
    double fewest = INFINITY;
    GB_EACH (const gb_run_result, candidate, &tuning->candidates) {
        if (is_of(candidate, filter)) {
            fewest = GB_MIN(fewest, (double)candidate->missed);
        }
    }
    /* Random loss alone spreads the counts by a few times their square root. */
    double most_by_chance = fewest + 4 * sqrt(fewest);
    const gb_run_result *best = NULL;
    GB_EACH (const gb_run_result, candidate, &tuning->candidates) {
        double most = most_by_chance + GB_NEGLIGIBLE_MISSES * (double)candidate->relevant;
        if (is_of(candidate, filter) && (double)candidate->missed <= most &&
            (!best || candidate->cost < best->cost)) {
            best = candidate;
        }
    }
    return best;
}

static gb_status sweep(const gb_scenario *scenario, const gb_run_options *options, uint32_t threads,
                       gb_tuning *tuning, gb_error *err)
{
    if (!gb_sweep_begin(scenario, &options->node, tuning)) {
        return gb_fail_no_memory(err);
    }
    if (tuning->candidates.count == 0) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "there is no filter '%s'; see --help",
                       options->node.filter);
    }
    for (size_t done = 0; done < tuning->candidates.count;) {
        gb_status status =
            gb_run_candidates(scenario, options, threads, tuning->candidates.items + done,
                              tuning->candidates.count - done, err);
        if (status != GB_OK) {
            return status;
        }
        done = tuning->candidates.count;
        if (!gb_sweep_extend(scenario, &options->node, tuning)) {
            return gb_fail_no_memory(err);
        }
    }
    return GB_OK;
}

gb_status gb_tune(const gb_scenario *scenario, const gb_run_options *options, uint32_t threads,
                  gb_tuning *out, gb_error *err)
{
    *out = (gb_tuning){0};
    if (!options->network->is_simulated) {
        threads = 1;
    }
    gb_status status = sweep(scenario, options, threads ? threads : gb_usable_cores(), out, err);
    if (status != GB_OK) {
        gb_tuning_free(out);
        return status;
    }
    gb_sweep_sort(out);
    out->best = (size_t)(gb_tuning_best_of(out, NULL) - out->candidates.items);
    out->groups = options->node.groups;
    out->baseline = out->candidates.items[0];
    return GB_OK;
}

size_t gb_tune_first_runs(const gb_scenario *scenario, const gb_run_options *options)
{
    gb_tuning plan = {0};
    size_t count = gb_sweep_begin(scenario, &options->node, &plan) ? plan.candidates.count : 0;
    gb_tuning_free(&plan);
    return count;
}

void gb_tuning_free(gb_tuning *tuning)
{
    GB_ARRAY_FREE(&tuning->candidates);
}
