/* What travels beside an event's payload, from one executor to the others. */
#ifndef GB_EXECUTOR_ADAPTER_HEADER_H
#define GB_EXECUTOR_ADAPTER_HEADER_H

#include "executor/blueprint/blueprint.h"
#include "executor/engine/parcel.h"
#include "guardband/rti/types.h"

/* Of headers, introductions and farewells. */
#define GB_ADAPTER_VERSION 1

typedef struct gb_event_header {
    uint8_t bytes[21 + GB_MAX_DIMENSIONS * sizeof(gb_range)];
    size_t size;
} gb_event_header;

/* NULL unless it is placed. */
static inline const gb_range *gb_place_of(const gb_parcel *event)
{
    return event->type == GB_PLACED ? (const gb_range *)(const void *)event->body : NULL;
}

static inline gb_bytes gb_payload_of(const gb_parcel *event, const gb_space *space)
{
    const size_t start = event->type == GB_PLACED ? gb_place_bytes(space) : 0;
    return (gb_bytes){event->body + start, event->size - start};
}

void gb_write_event_header(const gb_parcel *event, const gb_space *space, gb_event_header *out);

/* Sets all of the event but its time and size, and the place if it has one. False if no executor
 * of this scenario could have written the header. */
bool gb_read_event_header(gb_bytes header, const gb_blueprint *blueprint, gb_parcel *event,
                          gb_box *place);

#endif
