#include "scenarios/script/stage.h"

bool gb_stage_init(const gb_script *script, gb_stage *out)
{
    size_t count = script->entities.count;
    *out = (gb_stage){.script = script, .latest = calloc(count, sizeof *out->latest)};
    for (size_t entity = 0; out->latest && entity < count; entity++) {
        out->latest[entity] = GB_NO_STEP;
    }
    return out->latest != NULL;
}

void gb_stage_free(gb_stage *stage)
{
    free(stage->latest);
    *stage = (gb_stage){0};
}

void gb_stage_play_steps(gb_stage *stage, size_t count)
{
    for (; stage->steps_played < count; stage->steps_played++) {
        const gb_step *step = &stage->script->steps.items[stage->steps_played];
        if (step->actions & GB_STEP_OF_ENTITY) {
            stage->latest[step->entity] =
                step->actions & GB_STEP_REMOVE ? GB_NO_STEP : (uint32_t)stage->steps_played;
        }
    }
}
