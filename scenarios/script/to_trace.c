#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/script/stage.h"
#include "scenarios/trace/names.h"

#define NOT_AROUND UINT32_MAX

typedef struct exported_entity {
    size_t rows_until_last; /* Its last row's number, plus 1. */
    uint32_t partner;       /* The entity whose subscription was last around it. */
} exported_entity;

typedef GB_ARRAY(uint32_t) entity_list;

typedef struct exporter {
    const gb_script *script;
    gb_stage stage;
    exported_entity *entities;
    entity_list *subscriptions; /* By node: entities that only sense. Some may have gone. */
    gb_trace *trace;
} exporter;

static uint32_t middle_of(const gb_script *script, size_t step, size_t dimension)
{
    const gb_box box = gb_step_box(script, step);
    const gb_range range = box.range[dimension];
    return range.lower + (GB_MAX(range.upper - range.lower, 1) - 1) / 2;
}

/* To the farthest edge, since the space may have clipped the others. */
static uint32_t range_around(const exporter *self, uint32_t entity, size_t update)
{
    const gb_script *script = self->script;
    const uint32_t sensor = self->stage.latest[entity];
    if (sensor == GB_NO_STEP || !gb_step_senses(script, sensor, update) ||
        script->steps.items[sensor].node != script->steps.items[update].node) {
        return NOT_AROUND;
    }
    int64_t farthest = 0;
    for (size_t d = 0; d < GB_MIN(script->space.dimensions, 2); d++) {
        const gb_range sensed = gb_step_sensed_range(script, sensor, d);
        const int64_t middle = middle_of(script, update, d);
        farthest = GB_MAX(farthest, GB_MAX(middle - sensed.lower, sensed.upper - 1 - middle));
    }
    return (uint32_t)farthest;
}

static uint32_t range_of(exporter *self, size_t update)
{
    const gb_step *step = &self->script->steps.items[update];
    if (gb_step_role(self->script, update)->senses) {
        return step->reach;
    }
    exported_entity *entity = &self->entities[step->entity];
    uint32_t least =
        entity->rows_until_last ? range_around(self, entity->partner, update) : NOT_AROUND;
    if (least != NOT_AROUND) {
        return least;
    }
    entity_list *candidates = &self->subscriptions[step->node];
    for (size_t i = candidates->count; i-- > 0;) {
        const uint32_t candidate = candidates->items[i];
        const uint32_t range = range_around(self, candidate, update);
        if (range < least) {
            least = range;
            entity->partner = candidate;
        } else if (self->stage.latest[candidate] == GB_NO_STEP) {
            GB_SWAP_REMOVE(candidates, i);
        }
    }
    return least == NOT_AROUND ? 0 : least;
}

static bool add_row(exporter *self, size_t number)
{
    const gb_script *script = self->script;
    const gb_step *step = &script->steps.items[number];
    const uint32_t topic = gb_step_role(script, number)->topic;
    const gb_trace_row row = {
        .time_ms = gb_step_time_ms(script, number),
        .entity = step->entity,
        .node = step->node,
        .x = (int32_t)(script->origin[0] + (int64_t)middle_of(script, number, 0)),
        .y = (int32_t)(script->origin[1] + (int64_t)middle_of(script, number, 1)),
        .range = range_of(self, number),
        .exercise = (uint8_t)(script->is_in_metres
                                  ? script->topics.items[topic].number - GB_FIRST_EXERCISE_TOPIC
                                  : topic)};
    self->entities[step->entity].rows_until_last = self->trace->rows.count + 1;
    return GB_PUSH(&self->trace->rows, row);
}

static void end_life(const exporter *self, size_t step)
{
    const size_t rows = self->entities[self->script->steps.items[step].entity].rows_until_last;
    if (rows > 0) {
        gb_trace_row *last = &self->trace->rows.items[rows - 1];
        gb_trace_set_lifetime(last, gb_step_time_ms(self->script, step) - last->time_ms);
    }
}

static bool follow(exporter *self, size_t number)
{
    const gb_step *step = &self->script->steps.items[number];
    const bool is_new_subscription = step->actions & GB_STEP_MOVE &&
                                     !gb_step_role(self->script, number)->sends &&
                                     self->stage.latest[step->entity] == GB_NO_STEP;
    gb_stage_play_steps(&self->stage, number + 1);
    if (step->actions & GB_STEP_REMOVE) {
        end_life(self, number);
    }
    return !is_new_subscription || GB_PUSH(&self->subscriptions[step->node], step->entity);
}

static bool add_rows(exporter *self)
{
    const gb_script *script = self->script;
    bool has_memory = GB_RESERVE(&self->trace->rows, script->updates);
    for (size_t first = 0, end; first < script->steps.count && has_memory; first = end) {
        end = gb_instant_end(script, first);
        for (size_t step = first; step < end && has_memory; step++) {
            has_memory = follow(self, step);
        }
        for (size_t step = first; step < end && has_memory; step++) {
            has_memory = !(script->steps.items[step].actions & GB_STEP_SEND) || add_row(self, step);
        }
    }
    return has_memory;
}

static gb_status check_fit(const gb_script *script, gb_error *err)
{
    if (!script->is_in_metres &&
        (GB_MAX(script->space.size[0], script->space.size[1]) > GB_TRACE_MAX_METRES ||
         script->topics.count > GB_TRACE_MAX_EXERCISE + 1)) {
        return gb_fail(
            err, GB_ERR_LIMIT,
            "a table holds positions up to %d and %d topics, and this run has more; give "
            "the capture itself to 'run trace' or 'tune'",
            GB_TRACE_MAX_METRES, GB_TRACE_MAX_EXERCISE + 1);
    }
    return GB_OK;
}

gb_status gb_script_to_trace(const gb_script *script, gb_trace *out, gb_error *err)
{
    *out = (gb_trace){0};
    gb_status status = check_fit(script, err);
    if (status != GB_OK) {
        return status;
    }
    exporter self = {.script = script,
                     .entities = calloc(script->entities.count, sizeof *self.entities),
                     .subscriptions = calloc(script->nodes.count, sizeof *self.subscriptions),
                     .trace = out};
    if (!self.entities || !self.subscriptions || !gb_stage_init(script, &self.stage) ||
        !gb_names_copy(&script->entities, &out->entities) ||
        !gb_names_copy(&script->nodes, &out->nodes) || !add_rows(&self)) {
        gb_trace_free(out);
        status = gb_fail_no_memory(err);
    }
    for (size_t node = 0; self.subscriptions && node < script->nodes.count; node++) {
        GB_ARRAY_FREE(&self.subscriptions[node]);
    }
    free(self.subscriptions);
    free(self.entities);
    gb_stage_free(&self.stage);
    return status;
}
