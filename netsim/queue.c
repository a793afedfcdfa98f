#include "netsim/queue.h"

#include <string.h>

static size_t room_for(const gb_transit *datagram)
{
    const size_t alignment = _Alignof(gb_transit);
    return sizeof *datagram + (datagram->size + alignment - 1) / alignment * alignment;
}

static gb_transit *datagram_at(const gb_transit_buffer *buffer, size_t offset)
{
    return (void *)(buffer->items + offset);
}

bool gb_transit_queue_push(gb_transit_queue *queue, const gb_transit *header, const uint8_t *bytes)
{
    gb_transit_buffer *buffer = &queue->writing;
    size_t end = buffer->count + room_for(header);
    if (!GB_RESERVE(buffer, end)) {
        return false;
    }
    gb_transit *copy = datagram_at(buffer, buffer->count);
    *copy = *header;
    memcpy(copy->bytes, bytes, header->size);
    buffer->count = end;
    return true;
}

const gb_transit *gb_transit_queue_front(gb_transit_queue *queue)
{
    if (queue->read_offset == queue->reading.count) {
        if (queue->writing.count == 0) {
            return NULL;
        }
        gb_transit_buffer spent = queue->reading;
        spent.count = 0;
        queue->reading = queue->writing;
        queue->writing = spent;
        queue->read_offset = 0;
    }
    return datagram_at(&queue->reading, queue->read_offset);
}

void gb_transit_queue_pop(gb_transit_queue *queue)
{
    queue->read_offset += room_for(datagram_at(&queue->reading, queue->read_offset));
}

void gb_transit_queue_free(gb_transit_queue *queue)
{
    GB_ARRAY_FREE(&queue->reading);
    GB_ARRAY_FREE(&queue->writing);
    queue->read_offset = 0;
}
