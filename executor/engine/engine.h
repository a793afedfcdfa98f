/* One run of a blueprint: its entities, events and threads. It knows nothing of the RTI.
 * The thread that calls these is one of those that work. The rest wait between the calls. */
#ifndef GB_EXECUTOR_ENGINE_ENGINE_H
#define GB_EXECUTOR_ENGINE_ENGINE_H

#include <stdatomic.h>

#include "executor/blueprint/blueprint.h"
#include "executor/engine/parcel.h"

typedef struct gb_engine gb_engine;

/* All that it points to outlasts the engine. */
typedef struct gb_engine_plan {
    const gb_blueprint *blueprint;      /* Settled. */
    const gb_executor_options *options; /* With the number of threads filled in. */
    uint64_t seed;
    gb_share share;
    bool has_exports;
    atomic_bool *is_pause_wanted; /* The engine clears it as it pauses. */
} gb_engine_plan;

/* Creates the share's entities. On failure *out is NULL. */
gb_status gb_engine_create(const gb_engine_plan *plan, gb_engine **out, gb_error *err);

/* Destroys the entities first, and fails if one of them does. Accepts NULL. */
gb_status gb_engine_destroy(gb_engine *engine, gb_error *err);

/* Runs every event before the time. GB_ERR_CANCELLED if it pauses first. Any other failure lasts.
 */
gb_status gb_engine_advance(gb_engine *engine, double until, gb_error *err);

/* No event runs before this, unless one is imported. INFINITY if none is left. */
double gb_engine_next_time(gb_engine *engine);

/* Copies in an event from elsewhere: addressed, published or placed, and not before the time that
 * has been reached. It is dropped if this share lacks its target. False when memory runs out. */
bool gb_engine_import(gb_engine *engine, const gb_parcel *parcel);

/* Visits, and then forgets, what has happened since the last call that other federates may need:
 * - each published event, each addressed one whose target may be elsewhere, and their cancellations
 * - each GB_SET_REGION, whose time is when it begins to hold
 * - each GB_OBITUARY.
 * Parcels of different threads come in no order. One entity's, of one advance, may too. */
void gb_engine_take_exports(gb_engine *engine,
                            void (*visit)(void *context, const gb_parcel *parcel), void *context);

const void *gb_engine_state(const gb_engine *engine, uint64_t entity);

/* All but waiting_ns, which is what the caller's time leaves of computing_ns. */
void gb_engine_get_totals(const gb_engine *engine, gb_executor_totals *out);

#endif
