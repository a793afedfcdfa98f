/* An entity, as the logical process that has it keeps it. */
#ifndef GB_EXECUTOR_ENGINE_RESIDENT_H
#define GB_EXECUTOR_ENGINE_RESIDENT_H

#include "base/map.h"
#include "base/random.h"
#include "ddm/match/index.h"
#include "executor/blueprint/blueprint.h"
#include "executor/engine/stock.h"

/* What few entities have. */
typedef struct gb_ties {
    uint64_t parent;
    uint64_t spawned;
    double last_published;           /* Of a child: the latest time that it has published for. */
    gb_map children;                 /* Their kinds, by id. */
    GB_ARRAY(gb_coupling) couplings; /* To its inputs, in the order made. */
    bool has_region;
    gb_index_entry entry;
    gb_range region[];
} gb_ties;

/* What an event changes, beside the state. */
typedef struct gb_traits {
    gb_rng rng;
    uint64_t serial; /* Of its next parcel. */
    uint64_t chain;  /* A hash of its events so far. */
} gb_traits;

/* It shares no cache line with another, which might be another thread's. */
typedef struct gb_resident {
    alignas(GB_CACHE_LINE) uint64_t id;
    const gb_kind *kind;
    gb_ties *ties; /* May be NULL. */
    gb_traits traits;
    uint32_t position;  /* Among the listeners of its kind. */
    uint32_t last_leap; /* See ahead.h. Counted from 1. */
    float cost_ns;      /* See meter.h, like the next. */
    uint16_t era;
    bool is_overtaken; /* By an event before one that it has run ahead. */
    bool has_failed;
    alignas(max_align_t) uint8_t state[];
} gb_resident;

/* Both give NULL when memory runs out. */
gb_resident *gb_resident_create(const gb_kind *kind, uint64_t id, uint64_t seed);
gb_ties *gb_resident_ties(gb_resident *resident, const gb_space *space);

void gb_resident_destroy(gb_resident *resident);

static inline bool gb_has_region(const gb_resident *resident)
{
    return resident->ties && resident->ties->has_region;
}

#endif
