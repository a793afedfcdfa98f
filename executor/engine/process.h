/* What the parts of the engine share.
 *
 * Each thread is a logical process, with its own entities and agenda. All run the events of a
 * window no longer than the lookahead, meet at the barrier, and take in what the others have sent.
 * What they share changes only in a recess, when all but the first wait. */
#ifndef GB_EXECUTOR_ENGINE_PROCESS_H
#define GB_EXECUTOR_ENGINE_PROCESS_H

#include <pthread.h>

#include "executor/engine/agenda.h"
#include "executor/engine/ahead.h"
#include "executor/engine/bag.h"
#include "executor/engine/balancer.h"
#include "executor/engine/barrier.h"
#include "executor/engine/engine.h"
#include "executor/engine/listeners.h"
#include "executor/engine/meter.h"

#define GB_ELSEWHERE UINT16_MAX /* The home of an entity that another executor has. */

enum {
    GB_WISH_RECESS = 1,
    GB_WISH_HALT = 2,
    GB_WISH_END = 4
};

/* An inbox has two lanes for each sender: one is filled while the other is read, and the barrier
 * swaps them. So it needs no lock, nor any atomic operation for an event. */
typedef struct gb_lane {
    alignas(GB_CACHE_LINE) gb_bag bag;
} gb_lane;

/* Of several, the earliest counts, and then the least entity's. */
typedef struct gb_failure {
    gb_error error;
    double time;
    uint64_t entity;
} gb_failure;

/* A process's counts when it last reviewed itself. */
typedef struct gb_review {
    uint64_t active_ns;
    uint64_t busy_ns;
    uint64_t events;
    uint64_t parcels;
    uint64_t windows;
} gb_review;

struct gb_process {
    alignas(GB_CACHE_LINE) gb_engine *engine;
    uint16_t number;
    double window_end;
    uint64_t events;
    uint64_t digest;
    gb_agenda agenda;
    gb_meter meter;

    uint32_t side;        /* Of the lanes that it fills. */
    double earliest_sent; /* In those. */
    gb_bag exports;
    gb_bag records;

    gb_listeners listeners;
    gb_map children;               /* Its entities that are in no population. */
    GB_ARRAY(uint64_t) newsworthy; /* Children born or deleted since the last recess. */

    gb_attendance attendance;
    gb_ahead ahead;
    uint32_t wishes;
    uint64_t windows;
    uint64_t clocked_ns; /* The last reading, at the start or the end of a wait. */
    uint64_t active_ns;  /* Within advances. */
    uint64_t busy_ns;    /* The part of that in which it did not wait. */
    uint64_t parcels;    /* Run in windows. */
    double parcel_ns;    /* What one has lately cost. */
    gb_review review;

    gb_failure failure;
    pthread_t thread;
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): it keeps writes off shared lines. */
struct gb_engine {
    gb_engine_plan plan;
    const gb_blueprint *blueprint;
    uint32_t threads;
    gb_process *processes;
    gb_barrier *barrier;
    gb_lane *lanes; /* By side, receiver and sender. */

    /* By id. Only its home process touches an entity, or its pointer. */
    gb_resident **founders;
    uint16_t *homes;
    gb_map homes_of_children; /* As of the last recess. */

    bool is_starting;
    double until;
    double stride; /* The length of a window. */

    /* The first process alone uses the rest. */
    alignas(GB_CACHE_LINE) double time;
    double next_stride;
    bool is_exchange_due;
    uint32_t children_placed; /* At the start, on each process in turn. */
    uint64_t migrations;
    gb_balancer balancer;
    GB_ARRAY(const gb_parcel *) records;
    pthread_mutex_t launch; /* Held until all threads are started, or one cannot be. */
    uint32_t threads_started;
};

/* NULL unless the process has the entity. For a founder, the process must be its home. */
static inline gb_resident *gb_process_find(const gb_process *process, uint64_t entity)
{
    return gb_is_child_id(entity) ? gb_map_pointer(&process->children, entity)
                                  : process->engine->founders[entity];
}

static inline bool gb_process_is_home_of(const gb_process *process, uint64_t entity)
{
    return gb_is_child_id(entity) ? gb_map_find(&process->children, entity) != NULL
                                  : process->engine->homes[entity] == process->number;
}

/* process.c */

/* Runs windows in step with the other processes, from the time on. Gives the end of the last. */
double gb_process_advance(gb_process *process, double next_time);

void gb_process_fail(gb_process *process, const gb_failure *failure);
void gb_process_run_out_of_memory(gb_process *process);

/* Of all processes, while they stand still. NULL if there is none. */
const gb_failure *gb_first_failure(const gb_engine *engine);

static inline bool gb_process_check_memory(gb_process *process, bool has_sufficed)
{
    if (!has_sufficed) {
        gb_process_run_out_of_memory(process);
    }
    return has_sufficed;
}

/* post.c */

/* Takes a parcel from the process's stock, and sends it wherever it is due. */
void gb_post(gb_process *process, gb_parcel *parcel);

/* After the barrier: empties the inbox into the agenda, and swaps the lanes. */
void gb_take_in(gb_process *process);
void gb_swap_lanes(gb_process *process);

/* delivery.c */

void gb_deliver(gb_process *process, const gb_parcel *parcel);

/* life.c */

typedef struct gb_visit gb_visit;

/* The parent is NULL at the founding of a population. */
void gb_create_entity(gb_process *process, const gb_kind *kind, uint64_t id,
                      const gb_origin *origin, const gb_visit *parent);
void gb_delete_entity(gb_process *process, gb_resident *resident, double now);
void gb_destroy_all_entities(gb_engine *engine);

/* recess.c */

/* After a barrier: now and then looks back at the process's work, and may wish for a recess. */
void gb_review_process(gb_process *process);

void gb_hold_recess(gb_engine *engine);

/* founding.c, records.c and exchange.c */

void gb_found_populations(gb_engine *engine);
void gb_hand_over_records(gb_engine *engine);
void gb_exchange_entities(gb_engine *engine);

#endif
