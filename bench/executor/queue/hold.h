/* The hold model: a queue's first event is taken, and added again for a later time. */
#ifndef GB_BENCH_EXECUTOR_QUEUE_HOLD_H
#define GB_BENCH_EXECUTOR_QUEUE_HOLD_H

#include "base/random.h"
#include "bench/executor/queue/queue.h"

typedef struct hold_pattern {
    const char *name;
    double (*draw_delay)(gb_rng *rng);
    bool keeps_senders; /* As timers do. Otherwise each event has a sender drawn anew. */
} hold_pattern;

/* NULL past the last. */
const hold_pattern *hold_pattern_at(size_t position);

typedef struct holder {
    const queue_kind *kind;
    const hold_pattern *pattern;
    void *queue;
    void *parcels;
    size_t events;
    gb_rng rng;
    uint64_t serial;
    uint64_t digest; /* Of the order in which events were taken. */
} holder;

/* Fills a queue. False, with nothing to close, when memory runs out. */
bool holder_open(const queue_kind *kind, const hold_pattern *pattern, size_t events, holder *out);

/* Gives the processor's nanoseconds that the holds took, without their random draws. */
uint64_t holder_run(holder *one, size_t holds);

void holder_close(holder *one);

#endif
