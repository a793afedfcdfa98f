#include "scenarios/tune/conditions.h"

#include <math.h>

#include "base/clock.h"
#include "base/numbers.h"
#include "scenarios/run/books.h"

static uint64_t sped_up(uint64_t time_ns, double speedup)
{
    const double paced_ns = round((double)time_ns / speedup);
    return time_ns == GB_NEVER || paced_ns >= 0x1p64 ? GB_NEVER : (uint64_t)paced_ns;
}

void gb_simulate_pace(gb_script *script, gb_run_options *options)
{
    const double speedup = options->speedup;
    if (!options->network->is_simulated || speedup == 1) {
        return;
    }
    GB_EACH (gb_step, step, &script->steps) {
        step->time_ns = sped_up(step->time_ns, speedup);
    }
    for (size_t i = 0; i < options->faults.outage_count; i++) {
        gb_outage *outage = &options->faults.outages[i];
        outage->from_ns = sped_up(outage->from_ns, speedup);
        outage->to_ns = sped_up(outage->to_ns, speedup);
    }
    options->aru_period_s /= speedup;
    options->speedup = 1;
}

void gb_adopt_timers(const gb_node_options *recorded, gb_run_options *options)
{
    gb_node_options *node = &options->node;
    node->aru_step = node->aru_step ? node->aru_step : recorded->aru_step;
    node->aru_threshold = node->aru_threshold ? node->aru_threshold : recorded->aru_threshold;
    if (node->aru_period_ms == 0 && options->aru_period_s == gb_run_defaults().aru_period_s) {
        node->aru_period_ms = recorded->aru_period_ms;
    }
    /* Faults that are asked for may need more time than the recorded network did. */
    if (node->settle_ms == 0 && (recorded->settle_ms > gb_run_settle_ms(options) ||
                                 gb_run_settle_ms(options) == GB_LEAST_SETTLE_MS)) {
        node->settle_ms = recorded->settle_ms;
    }
}
