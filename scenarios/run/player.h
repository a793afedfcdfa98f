/* Turns a trace's rows into calls on actors, in the same way on every network.
 * An update's payload is the number of its row. */
#ifndef GB_SCENARIOS_RUN_PLAYER_H
#define GB_SCENARIOS_RUN_PLAYER_H

#include "scenarios/run/actors/actor.h"
#include "scenarios/run/scenario.h"

#define GB_EVERY_NODE UINT32_MAX
#define GB_NO_ROW UINT32_MAX

typedef struct gb_player {
    const gb_scenario *scenario;
    uint32_t node;
    gb_actor *actors; /* By node. The caller starts each before its first row. */
    struct gb_held_entity *entities;
} gb_player;

/* Plays the part of one node, or of GB_EVERY_NODE. Whatever the outcome, the caller frees *out. */
gb_status gb_player_init(const gb_scenario *scenario, uint32_t node, gb_player *out, gb_error *err);
void gb_player_free(gb_player *player); /* With its actors. Accepts all zeros. */

/* True if the row is this player's to send, or takes an entity away from it. */
bool gb_player_has_part_in(const gb_player *player, size_t row);

/* Each does the player's part of a row, which may be nothing. A send gives GB_TIMEOUT while it
 * needs acknowledgements. */
gb_status gb_player_move(gb_player *player, size_t row, gb_error *err);
gb_status gb_player_send(const gb_player *player, size_t row, gb_error *err);

/* The row that an update's payload names, or GB_NO_ROW. */
uint32_t gb_payload_row(const void *data, size_t size);

#endif
