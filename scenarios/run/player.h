/* Turns a script's steps into calls on actors, in the same way on every network.
 * An update's payload starts with the number of its step. */
#ifndef GB_SCENARIOS_RUN_PLAYER_H
#define GB_SCENARIOS_RUN_PLAYER_H

#include "scenarios/run/actors/actor.h"
#include "scenarios/run/scenario.h"

#define GB_EVERY_NODE UINT32_MAX

typedef struct gb_player {
    const gb_scenario *scenario;
    uint32_t node;
    gb_actor *actors; /* By node. The caller starts each before its first step. */
    struct gb_held_entity *entities;
    uint8_t *payload; /* Of the largest size. */
} gb_player;

/* Plays the part of one node, or of GB_EVERY_NODE. Whatever the outcome, the caller frees *out. */
gb_status gb_player_init(const gb_scenario *scenario, uint32_t node, gb_player *out, gb_error *err);
void gb_player_free(gb_player *player); /* With its actors. Accepts all zeros. */

/* True if the step is this player's own, or takes an entity away from it. */
bool gb_player_has_part_in(const gb_player *player, size_t step);

/* Each does the player's part of a step, which may be nothing. A move includes a removal. A
 * send gives GB_TIMEOUT while it needs acknowledgements. Leaving is left to the caller. */
gb_status gb_player_move(gb_player *player, size_t step, gb_error *err);
gb_status gb_player_send(const gb_player *player, size_t step, gb_error *err);

/* The step that an update's payload names, or GB_NO_STEP. */
uint32_t gb_payload_step(const void *data, size_t size);

#endif
