#include "scenarios/run/scenario.h"

#include "base/numbers.h"

/* Of a box: the greatest, since the edge of the space may have clipped the others. A range that
 * spans its dimension filters nothing, and counts only if all do. */
static uint32_t half_width(const gb_script *script, size_t step)
{
    const gb_range *box = gb_step_ranges(script, step);
    uint32_t widest = 0;
    uint32_t widest_part = 0;
    for (size_t d = 0; d < script->space.dimensions; d++) {
        const uint32_t width = box[d].upper - box[d].lower;
        widest = GB_MAX(widest, width);
        widest_part = GB_MAX(widest_part, width < script->space.size[d] ? width : 0);
    }
    return ((widest_part ? widest_part : widest) - 1) / 2;
}

static void measure_ranges(gb_scenario *scenario)
{
    const gb_script *script = scenario->script;
    uint64_t sum = 0;
    uint64_t count = 0;
    uint32_t previous = 0;
    scenario->has_one_range = true;
    for (size_t number = 0; number < script->steps.count; number++) {
        const gb_step *step = &script->steps.items[number];
        if (step->actions & GB_STEP_MOVE && gb_step_role(script, number)->senses) {
            const uint32_t range = step->reach + half_width(script, number);
            scenario->has_one_range &= range == step->reach && (count == 0 || range == previous);
            previous = range;
            sum += range;
            count++;
        }
    }
    scenario->mean_range = (uint32_t)(sum / GB_MAX(count, 1));
}

gb_status gb_scenario_prepare(const gb_script *script, gb_observer observer, gb_scenario *out,
                              gb_error *err)
{
    *out = (gb_scenario){.script = script, .space = script->space};
    measure_ranges(out);
    return gb_referee_judge(script, observer, &out->relevance, err);
}

void gb_scenario_free(gb_scenario *scenario)
{
    gb_relevance_free(&scenario->relevance);
}
