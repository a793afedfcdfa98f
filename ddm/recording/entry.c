#include "ddm/recording/entry.h"

#include "ddm/box.h"
#include "ddm/wire.h"

enum {
    HAS_PAYLOAD = 1,
    OF_SUBSCRIPTION = 2,
    FIELD_LENGTH_AT = 2,
};

gb_node_options gb_described_options(const gb_node_description *description)
{
    gb_node_options options = GB_NODE_OPTIONS_INIT;
    options.space = description->space;
    options.run = description->run;
    options.filter = description->filter;
    options.groups = description->groups;
    options.cells = description->cells;
    options.band = description->band;
    options.aru_step = description->aru_step;
    options.aru_threshold = description->aru_threshold;
    options.aru_period_ms = description->aru_period_ms;
    options.settle_ms = description->settle_ms;
    options.transport = description->transport;
    return options;
}

static void write_text(gb_writer *writer, const char *text)
{
    const size_t length = strlen(text);
    gb_write_u8(writer, (uint8_t)length);
    gb_write_bytes(writer, text, length);
}

static void read_text(gb_reader *reader, char *text, size_t room)
{
    const size_t length = gb_read_u8(reader);
    const uint8_t *bytes = gb_read_bytes(reader, length);
    memset(text, 0, room);
    if (bytes) {
        memcpy(text, bytes, GB_MIN(length, room - 1));
    }
}

static gb_transport read_transport(gb_reader *reader, gb_transport least)
{
    const uint8_t transport = gb_read_u8(reader);
    reader->failed |= transport < least || transport > GB_RELIABLE;
    return reader->failed ? least : (gb_transport)transport;
}

static void write_description(gb_writer *writer, const gb_node_description *node)
{
    gb_write_u8(writer, node->has_layer);
    gb_write_u8(writer, (uint8_t)node->transport);
    gb_write_u8(writer, (uint8_t)node->space.dimensions);
    for (uint32_t d = 0; d < node->space.dimensions; d++) {
        gb_write_u32(writer, node->space.size[d]);
    }
    gb_write_u32(writer, node->groups);
    gb_write_u32(writer, node->cells);
    gb_write_u32(writer, node->band);
    gb_write_u32(writer, node->aru_step);
    gb_write_u32(writer, node->aru_threshold);
    gb_write_u32(writer, node->aru_period_ms);
    gb_write_u32(writer, node->settle_ms);
    write_text(writer, node->run);
    write_text(writer, node->name);
    write_text(writer, node->filter);
}

static void read_description(gb_reader *reader, gb_node_description *node)
{
    *node = (gb_node_description){.has_layer = gb_read_u8(reader) != 0};
    node->transport = read_transport(reader, GB_BEST_EFFORT);
    node->space.dimensions = gb_read_u8(reader);
    for (uint32_t d = 0; d < GB_MIN(node->space.dimensions, GB_MAX_DIMENSIONS); d++) {
        node->space.size[d] = gb_read_u32(reader);
    }
    node->groups = gb_read_u32(reader);
    node->cells = gb_read_u32(reader);
    node->band = gb_read_u32(reader);
    node->aru_step = gb_read_u32(reader);
    node->aru_threshold = gb_read_u32(reader);
    node->aru_period_ms = gb_read_u32(reader);
    node->settle_ms = gb_read_u32(reader);
    read_text(reader, node->run, sizeof node->run);
    read_text(reader, node->name, sizeof node->name);
    read_text(reader, node->filter, sizeof node->filter);
    reader->failed |= gb_check_space(&node->space, NULL) != GB_OK || node->groups > GB_MAX_GROUPS;
}

static void write_fields(gb_writer *writer, const gb_node_description *description,
                         const gb_entry *entry)
{
    switch (entry->kind) {
    case GB_ENTRY_BEGIN:
        gb_write_u8(writer, entry->from_start);
        write_description(writer, description);
        break;
    case GB_ENTRY_CREATE:
        gb_write_u64(writer, entry->region);
        gb_write_u32(writer, entry->topic);
        gb_write_box(writer, &description->space, &entry->box);
        break;
    case GB_ENTRY_MOVE:
        gb_write_u64(writer, entry->region);
        gb_write_box(writer, &description->space, &entry->box);
        break;
    case GB_ENTRY_DELETE:
        gb_write_u64(writer, entry->region);
        break;
    case GB_ENTRY_SEND:
        gb_write_u64(writer, entry->region);
        gb_write_u8(writer, (uint8_t)entry->transport);
        gb_write_u64(writer, entry->key);
        gb_write_u32(writer, entry->peer_count);
        break;
    case GB_ENTRY_TRANSPORT:
        gb_write_u32(writer, entry->topic);
        gb_write_u8(writer, (uint8_t)entry->transport);
        break;
    case GB_ENTRY_NOTE:
    case GB_ENTRY_NAME:
        gb_write_bytes(writer, entry->note, entry->note_size);
        break;
    case GB_ENTRY_GAP:
        gb_write_u64(writer, entry->lost_sends);
        break;
    case GB_ENTRY_READY:
        break;
    case GB_ENTRY_END:
        gb_write_u8(writer, entry->has_left);
        break;
    }
}

static void read_fields(gb_reader *fields, gb_node_description *description, gb_entry *entry)
{
    switch (entry->kind) {
    case GB_ENTRY_BEGIN:
        entry->from_start = gb_read_u8(fields) != 0;
        read_description(fields, description);
        break;
    case GB_ENTRY_CREATE:
        entry->region = gb_read_u64(fields);
        entry->topic = gb_read_u32(fields);
        gb_read_box(fields, &description->space, &entry->box);
        break;
    case GB_ENTRY_MOVE:
        entry->region = gb_read_u64(fields);
        gb_read_box(fields, &description->space, &entry->box);
        break;
    case GB_ENTRY_DELETE:
        entry->region = gb_read_u64(fields);
        break;
    case GB_ENTRY_SEND:
        entry->region = gb_read_u64(fields);
        entry->transport = read_transport(fields, GB_BEST_EFFORT);
        entry->key = gb_read_u64(fields);
        entry->peer_count = gb_read_u32(fields);
        fields->failed |= entry->size > GB_MAX_ENTRY_BYTES;
        break;
    case GB_ENTRY_TRANSPORT:
        entry->topic = gb_read_u32(fields);
        entry->transport = read_transport(fields, GB_USUAL_TRANSPORT);
        break;
    case GB_ENTRY_NOTE:
    case GB_ENTRY_NAME:
        entry->note = fields->next;
        entry->note_size = (uint32_t)fields->left;
        break;
    case GB_ENTRY_GAP:
        entry->lost_sends = gb_read_u64(fields);
        break;
    case GB_ENTRY_READY:
        break;
    case GB_ENTRY_END:
        entry->has_left = gb_read_u8(fields) != 0;
        break;
    }
}

void gb_write_entry(gb_writer *writer, const gb_node_description *description,
                    const gb_entry *entry)
{
    const size_t head_at = writer->size;
    gb_write_u8(writer, (uint8_t)entry->kind);
    gb_write_u8(writer, (uint8_t)((entry->has_payload ? HAS_PAYLOAD : 0) |
                                  (entry->region_kind == GB_SUBSCRIPTION ? OF_SUBSCRIPTION : 0)));
    gb_write_u32(writer, 0);
    gb_write_u32(writer, entry->size);
    gb_write_u64(writer, entry->time_ns);
    write_fields(writer, description, entry);
    if (!writer->failed) {
        gb_writer length = {.start = writer->start + head_at + FIELD_LENGTH_AT, .capacity = 4};
        gb_write_u32(&length, (uint32_t)(writer->size - head_at - GB_ENTRY_HEAD_BYTES));
    }
    if (entry->has_payload) {
        gb_write_bytes(writer, entry->payload, entry->size);
    }
}

gb_entry_head gb_read_entry_head(gb_reader *reader)
{
    gb_entry_head head = {.kind = (gb_entry_kind)gb_read_u8(reader)};
    head.flags = gb_read_u8(reader);
    head.field_bytes = gb_read_u32(reader);
    head.payload_bytes = gb_read_u32(reader);
    head.clock_ns = gb_read_u64(reader);
    head.body_bytes =
        (uint64_t)head.field_bytes + (head.flags & HAS_PAYLOAD ? head.payload_bytes : 0);
    return head;
}

bool gb_read_entry(gb_reader *reader, gb_node_description *description, gb_entry *entry)
{
    const gb_entry_head head = gb_read_entry_head(reader);
    gb_reader fields = {.next = gb_read_bytes(reader, head.field_bytes), .left = head.field_bytes};
    *entry = (gb_entry){
        .kind = head.kind,
        .time_ns = head.clock_ns,
        .region_kind = head.flags & OF_SUBSCRIPTION ? GB_SUBSCRIPTION : GB_UPDATE_REGION,
        .size = head.payload_bytes,
        .has_payload = (head.flags & HAS_PAYLOAD) || head.payload_bytes == 0,
        .payload = head.flags & HAS_PAYLOAD ? gb_read_bytes(reader, head.payload_bytes) : NULL,
    };
    if (!reader->failed) {
        read_fields(&fields, description, entry);
    }
    return !reader->failed && !fields.failed;
}

bool gb_append_entry(gb_spool *spool, const gb_node_description *description, const gb_entry *entry)
{
    const size_t most =
        (size_t)GB_ENTRY_FIELD_BYTES + entry->note_size + (entry->has_payload ? entry->size : 0);
    gb_writer writer = {.start = gb_spool_room(spool, most), .capacity = most};
    if (writer.start) {
        gb_write_entry(&writer, description, entry);
        spool->count += writer.size;
    }
    return writer.start != NULL;
}
