/* A fight's moves, to be played without the fight. */
#ifndef GB_SCENARIOS_BATTLE_MOVES_H
#define GB_SCENARIOS_BATTLE_MOVES_H

#include "scenarios/battle/chronicle.h"
#include "scenarios/script/script.h"

/* The script of what gb_chronicle_write_trace writes, on the whole field. On GB_OK the caller frees
 * *out; otherwise it is empty. */
gb_status gb_script_of_moves(gb_chronicle *chronicle, gb_script *out, gb_error *err);

#endif
