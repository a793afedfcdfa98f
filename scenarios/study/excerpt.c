#include "scenarios/study/excerpt.h"

static bool add(gb_script *out, gb_step step, const gb_range *ranges)
{
    for (size_t d = 0; d < out->space.dimensions; d++) {
        if (!GB_PUSH(&out->ranges, ranges[d])) {
            return false;
        }
    }
    out->updates += (step.actions & GB_STEP_SEND) != 0;
    return GB_PUSH(&out->steps, step);
}

/* holders has, by entity, the number in the excerpt of the node that holds it, plus 1. */
static bool copy_steps(const gb_script *whole, uint32_t stride, uint32_t *holders, gb_script *out)
{
    for (size_t i = 0; i < whole->steps.count; i++) {
        gb_step step = whole->steps.items[i];
        uint32_t *holder = step.actions & GB_STEP_OF_ENTITY ? &holders[step.entity] : NULL;
        if (step.node % stride == 0) {
            step.node /= stride;
        } else if (holder && *holder && (step.actions & GB_STEP_MOVE)) {
            step.node = *holder - 1;
            step.actions = GB_STEP_REMOVE;
        } else {
            continue;
        }
        if (holder && (step.actions & (GB_STEP_MOVE | GB_STEP_REMOVE))) {
            *holder = step.actions & GB_STEP_MOVE ? step.node + 1 : 0;
        }
        if (!add(out, step, gb_step_ranges(whole, i))) {
            return false;
        }
    }
    return true;
}

bool gb_excerpt(const gb_script *whole, uint32_t stride, gb_script *out)
{
    const gb_script none = {0};
    *out = *whole;
    out->steps = none.steps;
    out->ranges = none.ranges;
    out->nodes = none.nodes;
    out->updates = 0;
    for (size_t node = 0; node < whole->nodes.count; node += stride) {
        if (!GB_PUSH(&out->nodes, whole->nodes.items[node])) {
            return false;
        }
    }
    uint32_t *holders = calloc(whole->entities.count + 1, sizeof *holders);
    bool is_whole = holders && copy_steps(whole, stride, holders, out);
    free(holders);
    for (size_t i = out->steps.count; i-- > 0;) {
        out->steps.items[i].time_ns -= out->steps.items[0].time_ns;
    }
    return is_whole;
}

void gb_excerpt_free(gb_script *excerpt)
{
    GB_ARRAY_FREE(&excerpt->steps);
    GB_ARRAY_FREE(&excerpt->ranges);
    GB_ARRAY_FREE(&excerpt->nodes);
}
