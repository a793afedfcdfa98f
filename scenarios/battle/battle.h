/* The tank battle as a trace, in which the tanks only drive. */
#ifndef GB_SCENARIOS_BATTLE_BATTLE_H
#define GB_SCENARIOS_BATTLE_BATTLE_H

#include "guardband/error.h"
#include "scenarios/battle/tank.h"
#include "scenarios/trace/trace.h"

#define GB_BATTLE_MAX_TANKS 10000000
#define GB_BATTLE_MAX_UPDATES 200000000
#define GB_BATTLE_MAX_RATE_HZ 500 /* So that no tank reports twice in a millisecond. */

typedef struct gb_battle {
    gb_battlefield field;
    uint32_t tanks;
    uint32_t nodes; /* Tanks are dealt to them in turn. 0 gives each tank its own. */
    double duration_s;
    uint64_t seed;
} gb_battle;

gb_battle gb_battle_defaults(void);

gb_status gb_check_rates(const gb_battlefield *field, gb_error *err);

/* Entities are named tank0, tank1 and so on. On GB_OK the caller frees *out with gb_trace_free;
 * otherwise it is empty. */
gb_status gb_battle_trace(const gb_battle *battle, gb_trace *out, gb_error *err);

/* The force of an entity in such a trace. */
bool gb_battle_is_westbound(const char *entity);

#endif
