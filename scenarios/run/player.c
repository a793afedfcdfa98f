#include "scenarios/run/player.h"

#include "base/bytes.h"

typedef struct gb_held_entity {
    gb_played_entity handles;
    const gb_actor *holder; /* NULL unless it is one of the player's. */
} held_entity;

gb_status gb_player_init(const gb_scenario *scenario, uint32_t node, gb_player *out, gb_error *err)
{
    const gb_trace *trace = scenario->trace;
    *out = (gb_player){.scenario = scenario,
                       .node = node,
                       .actors = calloc(trace->nodes.count, sizeof *out->actors),
                       .entities = calloc(trace->entities.count, sizeof *out->entities)};
    return out->actors && out->entities ? GB_OK : gb_fail_no_memory(err);
}

void gb_player_free(gb_player *player)
{
    for (size_t node = 0; player->actors && node < player->scenario->trace->nodes.count; node++) {
        gb_actor_destroy(&player->actors[node]);
    }
    free(player->actors);
    free(player->entities);
    *player = (gb_player){0};
}

static const gb_trace_row *row_at(const gb_player *player, size_t row)
{
    return &player->scenario->trace->rows.items[row];
}

static bool plays(const gb_player *player, uint32_t node)
{
    return player->node == GB_EVERY_NODE || player->node == node;
}

bool gb_player_has_part_in(const gb_player *player, size_t row)
{
    const gb_trace_row *report = row_at(player, row);
    return plays(player, report->node) || player->entities[report->entity].holder;
}

gb_status gb_player_move(gb_player *player, size_t row, gb_error *err)
{
    const gb_trace_row *report = row_at(player, row);
    const gb_actor *actor = &player->actors[report->node];
    held_entity *entity = &player->entities[report->entity];
    gb_status status = GB_OK;
    if (entity->holder && entity->holder != actor) {
        status = entity->holder->type->remove(entity->holder->self, &entity->handles, err);
        *entity = (held_entity){0};
    }
    if (status != GB_OK || !plays(player, report->node)) {
        return status;
    }
    entity->holder = actor;
    const gb_box square = gb_scenario_square(player->scenario, report, report->range);
    const gb_box point = gb_scenario_square(player->scenario, report, 0);
    return actor->type->move(actor->self, &entity->handles, &square, &point, err);
}

gb_status gb_player_send(const gb_player *player, size_t row, gb_error *err)
{
    const gb_trace_row *report = row_at(player, row);
    if (!plays(player, report->node)) {
        return GB_OK;
    }
    uint8_t payload[sizeof(uint32_t)];
    gb_writer writer = {.start = payload, .capacity = sizeof payload};
    gb_write_u32(&writer, (uint32_t)row);
    const gb_actor *actor = &player->actors[report->node];
    return actor->type->send(actor->self, &player->entities[report->entity].handles, payload,
                             writer.size, err);
}

uint32_t gb_payload_row(const void *data, size_t size)
{
    gb_reader reader = {.next = data, .left = size};
    uint32_t row = gb_read_u32(&reader);
    return reader.failed || reader.left > 0 ? GB_NO_ROW : row;
}
