/* Datagrams in flight, first in and first out. A queue of all zeros is empty.
 *
 * Datagrams are packed into two buffers, one read while the other is written. So a datagram stays
 * where it is while its receivers send more, and a queue that has grown allocates nothing. */
#ifndef GB_NETSIM_QUEUE_H
#define GB_NETSIM_QUEUE_H

#include <stdint.h>

#include "base/array.h"

typedef struct gb_transit {
    uint64_t arrival_ns;
    uint32_t sender;
    uint32_t destination; /* A group or a host. */
    uint32_t size;
    uint16_t depth; /* How many datagrams of the same instant led to this one. */
    bool is_multicast;
    _Alignas(uint64_t) uint8_t bytes[];
} gb_transit;

typedef GB_ARRAY(uint8_t) gb_transit_buffer;

typedef struct gb_transit_queue {
    gb_transit_buffer reading;
    gb_transit_buffer writing;
    size_t read_offset;
} gb_transit_queue;

/* Copies the header and header->size bytes. False when memory runs out. */
bool gb_transit_queue_push(gb_transit_queue *queue, const gb_transit *header, const uint8_t *bytes);

/* The oldest datagram, or NULL. It stays valid until the next call of this function. */
const gb_transit *gb_transit_queue_front(gb_transit_queue *queue);

/* Removes what gb_transit_queue_front gave. */
void gb_transit_queue_pop(gb_transit_queue *queue);

void gb_transit_queue_free(gb_transit_queue *queue);

#endif
