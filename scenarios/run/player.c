#include "scenarios/run/player.h"

#include "base/bytes.h"
#include "base/numbers.h"

typedef struct gb_held_entity {
    gb_played_entity handles;
    const gb_actor *holder; /* NULL unless it is one of the player's. */
} held_entity;

gb_status gb_player_init(const gb_scenario *scenario, uint32_t node, gb_player *out, gb_error *err)
{
    const gb_script *script = scenario->script;
    uint32_t largest = GB_LEAST_PAYLOAD_BYTES;
    GB_EACH (const gb_send_form, form, &script->forms) {
        largest = GB_MAX(largest, form->size);
    }
    *out = (gb_player){.scenario = scenario,
                       .node = node,
                       .actors = calloc(script->nodes.count, sizeof *out->actors),
                       .entities = calloc(script->entities.count, sizeof *out->entities),
                       .payload = calloc(largest, 1)};
    return out->actors && out->entities && out->payload ? GB_OK : gb_fail_no_memory(err);
}

void gb_player_free(gb_player *player)
{
    for (size_t node = 0; player->actors && node < player->scenario->script->nodes.count; node++) {
        gb_actor_destroy(&player->actors[node]);
    }
    free(player->actors);
    free(player->entities);
    free(player->payload);
    *player = (gb_player){0};
}

static bool plays(const gb_player *player, uint32_t node)
{
    return player->node == GB_EVERY_NODE || player->node == node;
}

bool gb_player_has_part_in(const gb_player *player, size_t step)
{
    const gb_step *cue = &player->scenario->script->steps.items[step];
    return plays(player, cue->node) ||
           (cue->actions & GB_STEP_MOVE && player->entities[cue->entity].holder);
}

gb_status gb_player_move(gb_player *player, size_t step, gb_error *err)
{
    const gb_script *script = player->scenario->script;
    const gb_step *cue = &script->steps.items[step];
    if (!(cue->actions & (GB_STEP_MOVE | GB_STEP_REMOVE))) {
        return GB_OK;
    }
    const gb_actor *actor = cue->actions & GB_STEP_MOVE ? &player->actors[cue->node] : NULL;
    held_entity *entity = &player->entities[cue->entity];
    gb_status status = GB_OK;
    if (entity->holder && entity->holder != actor) {
        status = entity->holder->type->remove(entity->holder->self, &entity->handles, err);
        *entity = (held_entity){0};
    }
    if (status != GB_OK || !actor || !plays(player, cue->node)) {
        return status;
    }
    const gb_role *role = gb_step_role(script, step);
    entity->holder = actor;
    entity->handles.topic = &script->topics.items[role->topic];
    const gb_box sensed = gb_step_sensed_box(script, step);
    const gb_box own = gb_step_box(script, step);
    return actor->type->move(actor->self, &entity->handles, role->senses ? &sensed : NULL,
                             role->sends ? &own : NULL, err);
}

gb_status gb_player_send(const gb_player *player, size_t step, gb_error *err)
{
    const gb_script *script = player->scenario->script;
    const gb_step *cue = &script->steps.items[step];
    if (!(cue->actions & GB_STEP_SEND) || !plays(player, cue->node)) {
        return GB_OK;
    }
    gb_writer writer = {.start = player->payload, .capacity = GB_LEAST_PAYLOAD_BYTES};
    gb_write_u32(&writer, (uint32_t)step);
    gb_send_form form = script->forms.items[cue->form];
    form.size = GB_MAX(form.size, GB_LEAST_PAYLOAD_BYTES);
    const gb_actor *actor = &player->actors[cue->node];
    return actor->type->send(actor->self, &player->entities[cue->entity].handles, player->payload,
                             &form, err);
}

uint32_t gb_payload_step(const void *data, size_t size)
{
    gb_reader reader = {.next = data, .left = size};
    uint32_t step = gb_read_u32(&reader);
    return reader.failed ? GB_NO_STEP : step;
}
