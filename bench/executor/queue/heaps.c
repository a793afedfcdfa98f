/* Implicit heaps that keep each parcel's time beside its address, so only a tie reads a parcel. */
#include <math.h>
#include <stdlib.h>

#include "bench/executor/queue/queue.h"
#include "executor/engine/stock.h"

#define ENTRIES_A_LINE (GB_CACHE_LINE / sizeof(entry))

typedef struct entry {
    double time;
    gb_parcel *parcel;
} entry;

typedef struct heap {
    size_t count;
    alignas(GB_CACHE_LINE) entry slots[]; /* Vacant past the last, so no node lacks a child. */
} heap;

static const entry vacant = {INFINITY, NULL};

/* The root is so placed that a node's children share a cache line. */
static inline entry *entries_of(heap *queue, size_t arity)
{
    return queue->slots + arity - 1;
}

static void *open_heap(size_t capacity)
{
    const size_t slots = (capacity / ENTRIES_A_LINE + 3) * ENTRIES_A_LINE;
    heap *opened = aligned_alloc(GB_CACHE_LINE, sizeof(heap) + slots * sizeof(entry));
    if (opened) {
        opened->count = 0;
        for (size_t i = 0; i < slots; i++) {
            opened->slots[i] = vacant;
        }
    }
    return opened;
}

/* Without a tie it has no branch that is hard to predict. */
static inline bool precedes(const entry *a, const entry *b)
{
    if (__builtin_expect(a->time == b->time, 0)) {
        return a->parcel && gb_parcel_precedes(a->parcel, b->parcel);
    }
    return a->time < b->time;
}

static inline void lift(entry *entries, size_t hole, entry lifted, size_t arity)
{
    for (; hole > 0 && precedes(&lifted, &entries[(hole - 1) / arity]); hole = (hole - 1) / arity) {
        entries[hole] = entries[(hole - 1) / arity];
    }
    entries[hole] = lifted;
}

static inline size_t earlier_of(const entry *entries, size_t a, size_t b)
{
    return a + (b - a) * precedes(&entries[b], &entries[a]);
}

static inline void prefetch(const entry *grandchildren, size_t count)
{
    for (size_t i = 0; i < count; i += ENTRIES_A_LINE) {
        __builtin_prefetch(&grandchildren[i]);
    }
}

/* Floyd's way: the hole sinks to a leaf, and the last entry rises from there. */
static inline gb_parcel *take(heap *from, size_t arity)
{
    entry *entries = entries_of(from, arity);
    gb_parcel *first = entries[0].parcel;
    const size_t count = --from->count;
    const entry last = entries[count];
    entries[count] = vacant;
    size_t hole = 0;
    for (size_t child = 1; child < count; child = arity * hole + 1) {
        if (arity * (child + arity) < count) {
            prefetch(&entries[arity * child + 1], arity * arity);
        }
        size_t best = earlier_of(entries, child, child + 1);
        if (arity == 4) {
            best = earlier_of(entries, best, earlier_of(entries, child + 2, child + 3));
        }
        entries[hole] = entries[best];
        hole = best;
    }
    if (count > 0) {
        lift(entries, hole, last, arity);
    }
    return first;
}

static inline void add(heap *to, gb_parcel *parcel, size_t arity)
{
    lift(entries_of(to, arity), to->count++, (entry){parcel->time, parcel}, arity);
}

static void add_to_binary(void *queue, gb_parcel *parcel)
{
    add(queue, parcel, 2);
}

static gb_parcel *take_from_binary(void *queue)
{
    return take(queue, 2);
}

static void add_to_quaternary(void *queue, gb_parcel *parcel)
{
    add(queue, parcel, 4);
}

static gb_parcel *take_from_quaternary(void *queue)
{
    return take(queue, 4);
}

const queue_kind binary_heap_queue = {"heap2",       "a binary heap",  open_heap,
                                      add_to_binary, take_from_binary, free};
const queue_kind quaternary_heap_queue = {"heap4",           "a 4-ary heap",       open_heap,
                                          add_to_quaternary, take_from_quaternary, free};
