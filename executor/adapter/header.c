#include "executor/adapter/header.h"

#include "base/bytes.h"

_Static_assert(GB_ADDRESSED == 0 && GB_PUBLISHED == 1 && GB_PLACED == 2, "The format has these.");

void gb_write_event_header(const gb_parcel *event, const gb_space *space, gb_event_header *out)
{
    gb_writer writer = {.start = out->bytes, .capacity = sizeof out->bytes};
    gb_write_u8(&writer, GB_ADAPTER_VERSION);
    gb_write_u8(&writer, event->type);
    gb_write_u64(&writer, event->sender);
    gb_write_u64(&writer, event->serial);
    gb_write_u8(&writer, (uint8_t)event->priority);
    gb_write_u16(&writer, event->outlet);
    if (event->type == GB_ADDRESSED) {
        gb_write_u64(&writer, event->target);
    }
    const gb_range *place = gb_place_of(event);
    for (uint32_t d = 0; place && d < space->dimensions; d++) {
        gb_write_u32(&writer, place[d].lower);
        gb_write_u32(&writer, place[d].upper);
    }
    out->size = writer.size;
}

static void read_place(gb_reader *reader, const gb_space *space, gb_box *place)
{
    reader->failed |= space->dimensions == 0;
    for (uint32_t d = 0; d < space->dimensions; d++) {
        gb_range *range = &place->range[d];
        range->lower = gb_read_u32(reader);
        range->upper = gb_read_u32(reader);
        reader->failed |= range->lower >= range->upper || range->upper > space->size[d];
    }
}

static bool is_entity(const gb_blueprint *blueprint, uint64_t id)
{
    return gb_is_child_id(id) || (id > 0 && id <= blueprint->founders);
}

static bool is_possible(const gb_parcel *event, const gb_blueprint *blueprint)
{
    return !gb_is_order(event) && !gb_is_cancellation(event) &&
           is_entity(blueprint, event->sender) && abs(event->priority) <= GB_MAX_PRIORITY &&
           event->outlet < blueprint->outlets.count &&
           blueprint->outlets.items[event->outlet].sender != NULL;
}

bool gb_read_event_header(gb_bytes header, const gb_blueprint *blueprint, gb_parcel *event,
                          gb_box *place)
{
    gb_reader reader = {.next = header.data, .left = header.size};
    const uint8_t version = gb_read_u8(&reader);
    event->type = gb_read_u8(&reader);
    event->sender = gb_read_u64(&reader);
    event->serial = gb_read_u64(&reader);
    event->priority = (int8_t)gb_read_u8(&reader);
    event->outlet = gb_read_u16(&reader);
    event->target = event->type == GB_ADDRESSED ? gb_read_u64(&reader) : 0;
    if (event->type == GB_PLACED) {
        read_place(&reader, &blueprint->space, place);
    }
    return version == GB_ADAPTER_VERSION && !reader.failed && reader.left == 0 &&
           is_possible(event, blueprint);
}
