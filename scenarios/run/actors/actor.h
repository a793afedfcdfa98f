/* A node as a run uses it, whichever interface it is reached through: a core on the virtual
 * network, the calls of guardband/ddm.h, or a federate.
 *
 * An entity is a point that it sends through, and a subscription to the square that it senses. */
#ifndef GB_SCENARIOS_RUN_ACTORS_ACTOR_H
#define GB_SCENARIOS_RUN_ACTORS_ACTOR_H

#include <stdbool.h>

#include "guardband/ddm.h"

#define GB_ENTITY_TOPIC 1
#define GB_TROUBLE_BYTES sizeof((gb_error){0}.message)

/* An actor's handles for one entity. All zeros until its first move. */
typedef struct gb_played_entity {
    uint64_t point;
    uint64_t square;
    uint64_t instance;
} gb_played_entity;

/* Takes what an actor hears. */
typedef struct gb_audience {
    void *context;
    void (*deliver)(void *context, const void *data, size_t size);
    void (*notify)(void *context, gb_notice_kind kind, gb_node_id peer);
} gb_audience;

/* All but the counters are of federates only. */
typedef struct gb_actor_figures {
    gb_counters counters;
    uint64_t discoveries;
    bool is_lost;                   /* Cut off from its coordinator, for good. */
    char trouble[GB_TROUBLE_BYTES]; /* Why, or else its first warning. */
} gb_actor_figures;

typedef struct gb_actor_type {
    gb_status (*move)(void *self, gb_played_entity *entity, const gb_box *square,
                      const gb_box *point, gb_error *err);
    gb_status (*remove)(void *self, const gb_played_entity *entity, gb_error *err);

    /* Both give GB_TIMEOUT while they need acknowledgements: listen, and call again. */
    gb_status (*send)(void *self, const gb_played_entity *entity, const void *data, size_t size,
                      gb_error *err);
    gb_status (*flush)(void *self, gb_error *err);

    /* Waits for something to hear, and then gives the audience all that there is. */
    gb_status (*listen)(void *self, int32_t timeout_ms, gb_error *err);

    /* Listens for the last time. Only count and destroy may follow. */
    gb_status (*leave)(void *self, gb_error *err);

    void (*count)(void *self, gb_actor_figures *out);
    void (*destroy)(void *self);
} gb_actor_type;

/* One of all zeros has not started. */
typedef struct gb_actor {
    const gb_actor_type *type;
    void *self;
    gb_node_id id; /* In other actors' notices, or 0. */
} gb_actor;

static inline void gb_actor_destroy(gb_actor *actor)
{
    if (actor->type) {
        actor->type->destroy(actor->self);
    }
    *actor = (gb_actor){0};
}

#endif
