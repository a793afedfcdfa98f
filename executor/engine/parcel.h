/* An event as it is queued and passed on. The engine's own orders travel the same way, so they too
 * happen at one time and in one order, whatever thread has the entity. */
#ifndef GB_EXECUTOR_ENGINE_PARCEL_H
#define GB_EXECUTOR_ENGINE_PARCEL_H

#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "guardband/space.h"

#define GB_ORDER_PRIORITY INT8_MIN /* An order holds for every event of its time. */

typedef enum gb_parcel_type {
    GB_ADDRESSED, /* To the target. */
    GB_PUBLISHED,
    GB_PLACED, /* Published, with a place before its data. */

    /* Orders for the target. */
    GB_SET_REGION, /* The body is a place, or empty for none. */
    GB_MAKE_WIRE,  /* The body is a gb_coupling, like the next. */
    GB_CUT_WIRE,
    GB_DISMISS,      /* It is deleted. */
    GB_FORGET_CHILD, /* The sender has deleted itself. */

    /* An order for every process: the sender is gone, and so is all that it has published. */
    GB_DROP_WIRES,

    /* These leave the engine. */
    GB_RECORD,
    GB_OBITUARY /* The sender was deleted at this time. */
} gb_parcel_type;

typedef struct gb_parcel {
    struct gb_parcel *next; /* For whoever holds it. */
    double time;
    uint64_t sender;
    uint64_t
        serial; /* Odd, and rising among the sender's. A cancellation has its event's less 1. */
    uint64_t target;
    uint32_t size;   /* Of the body. */
    uint16_t outlet; /* Of GB_SET_REGION, the number of the entity's kind. */
    int8_t priority;
    uint8_t type;
    alignas(max_align_t) uint8_t body[];
} gb_parcel;

static inline size_t gb_aligned(size_t size)
{
    return (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
}

/* With no size, the source may be NULL. */
static inline void gb_copy_body(uint8_t *body, const void *source, size_t size)
{
    if (size > 0) {
        memcpy(body, source, size);
    }
}

static inline uint64_t gb_bits_of_time(double time)
{
    uint64_t bits;
    memcpy(&bits, &time, sizeof bits);
    return bits;
}

/* What a place takes of a body. */
static inline size_t gb_place_bytes(const gb_space *space)
{
    return gb_aligned(space->dimensions * sizeof(gb_range));
}

/* It has no body, goes wherever its event went, and comes just before it. */
static inline bool gb_is_cancellation(const gb_parcel *parcel)
{
    return !(parcel->serial & 1);
}

static inline bool gb_is_published(const gb_parcel *parcel)
{
    return parcel->type == GB_PUBLISHED || parcel->type == GB_PLACED;
}

/* Each process has a copy, which stays there when entities move. */
static inline bool gb_is_for_all(const gb_parcel *parcel)
{
    return gb_is_published(parcel) || parcel->type == GB_DROP_WIRES;
}

static inline bool gb_is_order(const gb_parcel *parcel)
{
    return parcel->type > GB_PLACED;
}

/* Nothing in this order depends on threads or federates. */
static inline bool gb_parcel_precedes(const gb_parcel *a, const gb_parcel *b)
{
    if (a->time != b->time) {
        return a->time < b->time;
    }
    if (a->priority != b->priority) {
        return a->priority < b->priority;
    }
    return a->sender != b->sender ? a->sender < b->sender : a->serial < b->serial;
}

#endif
