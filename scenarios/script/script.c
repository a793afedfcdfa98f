#include "scenarios/script/script.h"

#include "base/numbers.h"
#include "scenarios/trace/names.h"

void gb_script_free(gb_script *script)
{
    GB_ARRAY_FREE(&script->steps);
    GB_ARRAY_FREE(&script->ranges);
    GB_ARRAY_FREE(&script->topics);
    GB_ARRAY_FREE(&script->forms);
    GB_ARRAY_FREE(&script->roles);
    gb_names_free(&script->entities);
    gb_names_free(&script->nodes);
    *script = (gb_script){0};
}

gb_range gb_step_sensed_range(const gb_script *script, size_t step, size_t dimension)
{
    const gb_range own = gb_step_ranges(script, step)[dimension];
    const int64_t reach = script->steps.items[step].reach;
    return (gb_range){(uint32_t)GB_MAX(own.lower - reach, 0),
                      (uint32_t)GB_MIN(own.upper + reach, script->space.size[dimension])};
}

gb_box gb_step_box(const gb_script *script, size_t step)
{
    gb_box box = {0};
    memcpy(box.range, gb_step_ranges(script, step), script->space.dimensions * sizeof *box.range);
    return box;
}

gb_box gb_step_sensed_box(const gb_script *script, size_t step)
{
    gb_box box = {0};
    for (size_t d = 0; d < script->space.dimensions; d++) {
        box.range[d] = gb_step_sensed_range(script, step, d);
    }
    return box;
}

bool gb_step_senses(const gb_script *script, size_t sensor, size_t update)
{
    const gb_role *role = gb_step_role(script, sensor);
    bool senses = role->senses && role->topic == gb_step_role(script, update)->topic;
    const gb_range *sent = gb_step_ranges(script, update);
    for (size_t d = 0; d < script->space.dimensions && senses; d++) {
        const gb_range sensed = gb_step_sensed_range(script, sensor, d);
        senses = sensed.lower < sent[d].upper && sent[d].lower < sensed.upper;
    }
    return senses;
}

size_t gb_instant_end(const gb_script *script, size_t step)
{
    const gb_step *steps = script->steps.items;
    size_t end = step + 1;
    while (end < script->steps.count && steps[end].time_ns == steps[step].time_ns) {
        end++;
    }
    return end;
}

uint64_t gb_script_span_ns(const gb_script *script)
{
    return script->steps.items[script->steps.count - 1].time_ns;
}

bool gb_script_is_reliable(const gb_script *script, gb_transport transport)
{
    bool is_reliable = transport == GB_RELIABLE;
    GB_EACH (const gb_script_topic, topic, &script->topics) {
        is_reliable |= topic->transport == GB_RELIABLE;
    }
    GB_EACH (const gb_send_form, form, &script->forms) {
        is_reliable |= form->transport == GB_RELIABLE;
    }
    return is_reliable;
}
