#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/script/script.h"
#include "scenarios/trace/names.h"
#include "table/source.h"

typedef struct departure {
    int64_t time_ms;
    uint32_t row; /* The entity's last before it. */
} departure;

typedef GB_ARRAY(departure) departure_list;

static void lay_out_space(const gb_trace *trace, gb_script *script)
{
    int32_t least[2] = {INT32_MAX, INT32_MAX};
    int32_t most[2] = {INT32_MIN, INT32_MIN};
    GB_EACH (const gb_trace_row, row, &trace->rows) {
        least[0] = GB_MIN(least[0], row->x);
        least[1] = GB_MIN(least[1], row->y);
        most[0] = GB_MAX(most[0], row->x);
        most[1] = GB_MAX(most[1], row->y);
    }
    script->space.dimensions = 2;
    for (size_t d = 0; d < 2; d++) {
        script->origin[d] = least[d];
        script->space.size[d] = (uint32_t)((int64_t)most[d] - least[d] + 1);
    }
}

static gb_status cast_roles(const gb_trace *trace, gb_script *script, gb_error *err)
{
    uint32_t topics_after[GB_TRACE_MAX_EXERCISE + 1] = {0}; /* Each one's place, plus 1. */
    if (!GB_EXTEND(&script->roles, trace->entities.count)) {
        return gb_fail_no_memory(err);
    }
    GB_EACH (const gb_trace_row, row, &trace->rows) {
        uint32_t *after = &topics_after[row->exercise];
        if (*after == 0) {
            const gb_script_topic topic = {.number = GB_FIRST_EXERCISE_TOPIC + row->exercise};
            if (!GB_PUSH(&script->topics, topic)) {
                return gb_fail_no_memory(err);
            }
            *after = (uint32_t)script->topics.count;
        }
        gb_role *role = &script->roles.items[row->entity];
        if (role->sends && role->topic != *after - 1) {
            return gb_fail(err, GB_ERR_INVALID_INPUT,
                           "'%s' is in two exercises; give it another name in each",
                           GB_SHOWN(trace->entities.items[row->entity]));
        }
        *role = (gb_role){.topic = *after - 1, .sends = true, .senses = true};
    }
    return GB_OK;
}

static int compare_departures(const void *left, const void *right)
{
    const departure *a = left;
    const departure *b = right;
    return a->time_ms != b->time_ms ? (a->time_ms > b->time_ms) - (a->time_ms < b->time_ms)
                                    : (a->row > b->row) - (a->row < b->row);
}

/* Those after the last row are left out, since the run has ended by then. */
static bool list_departures(const gb_trace *trace, departure_list *out)
{
    const gb_trace_row **next = calloc(trace->entities.count, sizeof(const gb_trace_row *));
    const int64_t last_ms = trace->rows.items[trace->rows.count - 1].time_ms;
    bool has_memory = next != NULL;
    for (size_t number = trace->rows.count; has_memory && number-- > 0;) {
        const gb_trace_row *row = &trace->rows.items[number];
        const departure due = {row->time_ms + row->lifetime_ms, (uint32_t)number};
        const int64_t end_ms = next[row->entity] ? next[row->entity]->time_ms : last_ms + 1;
        has_memory = row->lifetime_ms == 0 || due.time_ms >= end_ms || GB_PUSH(out, due);
        next[row->entity] = row;
    }
    free(next);
    if (out->count > 0) {
        qsort(out->items, out->count, sizeof *out->items, compare_departures);
    }
    return has_memory;
}

/* There is room for it. */
static void add_step(gb_script *script, const gb_trace_row *row, int64_t time_ms, uint8_t actions)
{
    script->steps.items[script->steps.count++] =
        (gb_step){.time_ns = (uint64_t)(time_ms - script->start_ms) * GB_MILLISECOND,
                  .node = row->node,
                  .entity = row->entity,
                  .reach = row->range,
                  .actions = actions};
    const int64_t position[2] = {row->x, row->y};
    for (size_t d = 0; d < 2; d++) {
        const uint32_t lower = (uint32_t)(position[d] - script->origin[d]);
        script->ranges.items[script->ranges.count++] = (gb_range){lower, lower + 1};
    }
}

static bool add_steps(const gb_trace *trace, gb_script *script)
{
    departure_list departures = {0};
    bool has_memory = list_departures(trace, &departures);
    const size_t count = trace->rows.count + departures.count;
    has_memory =
        has_memory && GB_RESERVE(&script->steps, count) && GB_RESERVE(&script->ranges, 2 * count);
    for (size_t number = 0, gone = 0; has_memory && number < trace->rows.count; number++) {
        const gb_trace_row *row = &trace->rows.items[number];
        for (; gone < departures.count && departures.items[gone].time_ms <= row->time_ms; gone++) {
            const departure *due = &departures.items[gone];
            add_step(script, &trace->rows.items[due->row], due->time_ms, GB_STEP_REMOVE);
        }
        add_step(script, row, row->time_ms, GB_STEP_MOVE | GB_STEP_SEND);
    }
    GB_ARRAY_FREE(&departures);
    return has_memory;
}

gb_status gb_script_from_trace(const gb_trace *trace, gb_script *out, gb_error *err)
{
    *out = (gb_script){.is_in_metres = true,
                       .start_ms = trace->rows.items[0].time_ms,
                       .updates = trace->rows.count,
                       .senders = trace->entities.count};
    lay_out_space(trace, out);
    gb_status status = cast_roles(trace, out, err);
    if (status == GB_OK && !(GB_PUSH(&out->forms, (gb_send_form){.size = GB_LEAST_PAYLOAD_BYTES}) &&
                             gb_names_copy(&trace->entities, &out->entities) &&
                             gb_names_copy(&trace->nodes, &out->nodes) && add_steps(trace, out))) {
        status = gb_fail_no_memory(err);
    }
    if (status != GB_OK) {
        gb_script_free(out);
    }
    return status;
}
