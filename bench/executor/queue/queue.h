/* A queue of parcels in the order of gb_parcel_precedes, as the hold model uses it. */
#ifndef GB_BENCH_EXECUTOR_QUEUE_QUEUE_H
#define GB_BENCH_EXECUTOR_QUEUE_QUEUE_H

#include "executor/engine/parcel.h"

/* Of each parcel, for a queue's own links. With it a parcel fills one cache line. */
#define QUEUE_BODY_BYTES 16

/* The caller owns the parcels, which outlast the queue. */
typedef struct queue_kind {
    const char *key; /* Ends the name of a case. */
    const char *name;
    void *(*open)(size_t capacity); /* NULL when memory runs out. */
    void (*add)(void *queue, gb_parcel *parcel);
    gb_parcel *(*take)(void *queue); /* The queue is not empty. */
    void (*close)(void *queue);
} queue_kind;

extern const queue_kind agenda_queue;
extern const queue_kind splay_queue;
extern const queue_kind binary_heap_queue;
extern const queue_kind quaternary_heap_queue;

#endif
