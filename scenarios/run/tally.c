#include "scenarios/run/tally.h"

#include "table/field.h"

gb_status gb_tally_init(const gb_scenario *scenario, FILE *deliveries, gb_tally *out, gb_error *err)
{
    size_t entities = scenario->script->entities.count;
    *out = (gb_tally){.scenario = scenario,
                      .deliveries = deliveries,
                      .seen = calloc(scenario->relevance.nodes.count / 64 + 1, sizeof *out->seen),
                      .last_heard = calloc(entities, sizeof *out->last_heard)};
    if (!out->seen || !out->last_heard) {
        gb_tally_free(out);
        return gb_fail_no_memory(err);
    }
    for (size_t entity = 0; entity < entities; entity++) {
        out->last_heard[entity] = GB_NO_STEP;
    }
    if (deliveries) {
        fputs("time,entity,node\n", deliveries);
    }
    return GB_OK;
}

void gb_tally_free(gb_tally *tally)
{
    free(tally->seen);
    free(tally->last_heard);
    *tally = (gb_tally){0};
}

static void write_delivery(FILE *file, const gb_script *script, size_t step, uint32_t node)
{
    char seconds[GB_SECONDS_TEXT_SIZE];
    fputs(gb_format_seconds(seconds, gb_step_time_ms(script, step)), file);
    fputc(',', file);
    gb_write_field(file, script->entities.items[script->steps.items[step].entity]);
    fputc(',', file);
    gb_write_field(file, script->nodes.items[node]);
    fputc('\n', file);
}

bool gb_tally_has(const gb_tally *tally, size_t pair)
{
    return tally->seen[pair / 64] >> pair % 64 & 1;
}

void gb_tally_add(gb_tally *tally, uint32_t step, uint32_t node)
{
    const gb_script *script = tally->scenario->script;
    tally->delivered++;
    if (step >= script->steps.count || !(script->steps.items[step].actions & GB_STEP_SEND)) {
        tally->extra++;
        return;
    }
    size_t pair;
    if (!gb_relevance_find(&tally->scenario->relevance, step, node, &pair) ||
        gb_tally_has(tally, pair)) {
        tally->extra++;
    } else {
        tally->seen[pair / 64] |= UINT64_C(1) << pair % 64;
    }
    tally->last_heard[script->steps.items[step].entity] = step;
    if (tally->deliveries) {
        write_delivery(tally->deliveries, script, step, node);
    }
}

uint64_t gb_tally_missed(const gb_tally *tally)
{
    return tally->scenario->relevance.nodes.count - (tally->delivered - tally->extra);
}

gb_progress gb_tally_progress(gb_tally *tally, size_t steps_played)
{
    const gb_script *script = tally->scenario->script;
    for (; tally->steps_counted < steps_played; tally->steps_counted++) {
        tally->updates_counted +=
            (script->steps.items[tally->steps_counted].actions & GB_STEP_SEND) != 0;
    }
    return (gb_progress){.activity = "Running",
                         .done = (double)steps_played / (double)script->steps.count,
                         .steps_played = steps_played,
                         .updates_played = tally->updates_counted,
                         .delivered = tally->delivered,
                         .last_heard = tally->last_heard};
}
