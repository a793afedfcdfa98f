/* A queue of bytes that lie side by side. One of all zeros is empty, and GB_QUEUE_FREE frees it. */
#ifndef GB_DDM_RECORDING_SPOOL_H
#define GB_DDM_RECORDING_SPOOL_H

#include "base/bytes.h"
#include "base/queue.h"

typedef GB_QUEUE(uint8_t) gb_spool;

/* Room for at least one byte, past the end. Add what is written to count. NULL when memory runs
 * out. Only this call moves bytes, so those that were taken by adding to first last until then. */
static inline uint8_t *gb_spool_room(gb_spool *spool, size_t size)
{
    if (spool->count + size > spool->capacity && spool->first > 0 &&
        spool->first >= GB_QUEUE_LENGTH(spool)) {
        memmove(spool->items, spool->items + spool->first, GB_QUEUE_LENGTH(spool));
        spool->count -= spool->first;
        spool->first = 0;
    }
    return GB_RESERVE(spool, spool->count + size) ? spool->items + spool->count : NULL;
}

static inline gb_reader gb_spool_reader(const gb_spool *spool, size_t position)
{
    return (gb_reader){.next = spool->items ? &GB_QUEUE_AT(spool, position) : NULL,
                       .left = GB_QUEUE_LENGTH(spool) - position};
}

#endif
