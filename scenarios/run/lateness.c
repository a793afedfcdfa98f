#include "scenarios/run/lateness.h"

#include <math.h>

#include "base/clock.h"
#include "base/error.h"
#include "scenarios/script/stage.h"

/* The steps that lateness can have put on the wrong side of a send. */
typedef struct window {
    gb_stage before; /* They start where it has stopped. */
    size_t end;
} window;

static double seconds_of(const gb_script *script, size_t step)
{
    return step < script->steps.count ? gb_seconds(script->steps.items[step].time_ns) : INFINITY;
}

/* The moves of an instant come before its sends on every node, so the sends wait for the moves to
 * settle. They leave at least as long again for themselves to arrive before the next instant. */
double gb_sends_due_s(const gb_script *script, const gb_run_options *options, size_t step)
{
    const double moves_s = seconds_of(script, step);
    const double next_s = seconds_of(script, gb_instant_end(script, step));
    const double settle_s = gb_seconds(options->node.settle_ms * GB_MILLISECOND) * options->speedup;
    return moves_s + fmin((next_s - moves_s) / 2, settle_s);
}

static void slide(window *doubt, double from_s, double until_s)
{
    gb_stage *stage = &doubt->before;
    while (seconds_of(stage->script, stage->steps_played) <= from_s) {
        gb_stage_play_steps(stage, stage->steps_played + 1);
    }
    while (seconds_of(stage->script, doubt->end) < until_s) {
        doubt->end++;
    }
}

static bool senses(const gb_script *script, size_t sensor, uint32_t node, size_t update)
{
    return sensor != GB_NO_STEP && script->steps.items[sensor].node == node &&
           !(script->steps.items[sensor].actions & GB_STEP_REMOVE) &&
           gb_step_senses(script, sensor, update);
}

static bool is_sensed_throughout(const window *doubt, uint32_t node, size_t update)
{
    const gb_script *script = doubt->before.script;
    bool holds = false;
    for (uint32_t entity = 0; entity < script->entities.count && !holds; entity++) {
        holds = senses(script, doubt->before.latest[entity], node, update);
        for (size_t step = doubt->before.steps_played; step < doubt->end && holds; step++) {
            const gb_step *other = &script->steps.items[step];
            holds = !(other->actions & GB_STEP_OF_ENTITY) || other->entity != entity ||
                    senses(script, step, node, update);
        }
    }
    return holds;
}

gb_status gb_count_late_misses(const gb_tally *tally, const gb_run_options *options,
                               uint64_t late_ns, uint64_t *out, gb_error *err)
{
    /* The protocol counts on answers within the settle time, so past that any miss is in doubt. */
    const bool is_unsettling = late_ns > options->node.settle_ms * GB_MILLISECOND;
    *out = is_unsettling ? gb_tally_missed(tally) : 0;
    if (is_unsettling || late_ns == 0) {
        return GB_OK;
    }
    const gb_script *script = tally->scenario->script;
    const gb_relevance *relevance = &tally->scenario->relevance;
    window doubt = {0};
    if (!gb_stage_init(script, &doubt.before)) {
        return gb_fail_no_memory(err);
    }
    const double late_s = gb_seconds(late_ns) * options->speedup;
    for (size_t step = 0; step < script->steps.count; step++) {
        for (size_t pair = relevance->first_pair[step]; pair < relevance->first_pair[step + 1];
             pair++) {
            if (!gb_tally_has(tally, pair)) {
                const double due_s = gb_sends_due_s(script, options, step);
                slide(&doubt, due_s - late_s, due_s + late_s);
                *out += !is_sensed_throughout(&doubt, relevance->nodes.items[pair], step);
            }
        }
    }
    gb_stage_free(&doubt.before);
    return GB_OK;
}
