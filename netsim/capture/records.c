#include "netsim/capture/records.h"

#include <errno.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "base/numbers.h"

#define BYTE_ORDER_MAGIC UINT32_C(0x1a2b3c4d)
#define MICROSECONDS UINT64_C(1000000)

enum {
    BLOCK_INTERFACE = 1,
    BLOCK_OLD_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_STATISTICS = 5,
    BLOCK_PACKET = 6,
    BLOCK_SECTION = 0x0a0d0d0a,

    OPTION_END = 0,
    OPTION_PACKET_DROPS = 4,
    OPTION_INTERFACE_DROPS = 5,
    OPTION_SYSTEM_DROPS = 7,
    OPTION_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14,

    BLOCK_FRAME_BYTES = 12, /* Its type, and its length before and after. */
    MAX_BLOCK_BYTES = 16 << 20,
    PCAPNG_MAJOR_VERSION = 1,
    LINK_TYPE_MASK = 0xffff, /* Higher bits tell of frame check sequences. */
};

/* Numbers in the file's byte order. */
typedef struct fields {
    gb_reader reader;
    bool is_swapped;
} fields;

static void take_field(fields *from, void *value, size_t size)
{
    const uint8_t *bytes = gb_read_bytes(&from->reader, size);
    if (bytes) {
        memcpy(value, bytes, size);
    }
}

static uint16_t take_u16(fields *from)
{
    uint16_t value = 0;
    take_field(from, &value, sizeof value);
    return from->is_swapped ? __builtin_bswap16(value) : value;
}

static uint32_t take_u32(fields *from)
{
    uint32_t value = 0;
    take_field(from, &value, sizeof value);
    return from->is_swapped ? __builtin_bswap32(value) : value;
}

static uint64_t take_u64(fields *from)
{
    uint64_t value = 0;
    take_field(from, &value, sizeof value);
    return from->is_swapped ? __builtin_bswap64(value) : value;
}

static fields fields_of(const gb_records *records, const uint8_t *bytes, size_t size)
{
    return (fields){.reader = {.next = bytes, .left = size}, .is_swapped = records->is_swapped};
}

static uint32_t native_u32(const uint8_t *bytes)
{
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static bool damaged(gb_records *records, const char *damage)
{
    records->state = GB_RECORDS_DAMAGED;
    records->damage = damage;
    return false;
}

static bool is_within_limit(gb_records *records, const gb_frame *frame)
{
    return frame->size <= GB_CAPTURE_MAX_FRAME_BYTES ||
           damaged(records, "a frame is over the limit of 262,144 bytes");
}

static bool unreadable(gb_records *records, int error)
{
    records->state = GB_RECORDS_UNREADABLE;
    records->error = error;
    return false;
}

/* The parentheses avoid glibc's macro, which draws a warning. */
static bool read_bytes(gb_records *records, uint8_t *bytes, size_t size)
{
    const size_t got = (fread_unlocked)(bytes, 1, size, records->stream);
    records->read_bytes += got;
    if (got == size) {
        return true;
    }
    if (ferror(records->stream)) {
        return unreadable(records, errno);
    }
    records->state =
        records->read_bytes == records->record_at ? GB_RECORDS_ENDED : GB_RECORDS_CUT_OFF;
    return false;
}

static bool fill_buffer(gb_records *records, size_t size)
{
    return GB_RESERVE(&records->buffer, size + 1) ? read_bytes(records, records->buffer.items, size)
                                                  : unreadable(records, ENOMEM);
}

/* A file that a crash has left ends in zeros where its last blocks were never written. */
static bool read_past_zeros(gb_records *records)
{
    uint8_t byte = 0;
    while (byte == 0) {
        if (!read_bytes(records, &byte, 1)) {
            return false;
        }
    }
    return damaged(records, "there are zeros in place of a record");
}

static void begin_section(gb_records *records)
{
    records->earlier_drops = gb_records_dropped(records);
    records->interfaces.count = 0;
}

static bool add_interface(gb_records *records, gb_capture_interface interface)
{
    if (records->interfaces.count == GB_CAPTURE_MAX_INTERFACES) {
        return damaged(records, "it has over 65,536 interfaces");
    }
    return GB_PUSH(&records->interfaces, interface) || unreadable(records, ENOMEM);
}

static uint64_t time_of(const gb_capture_interface *interface, uint64_t ticks)
{
    const uint64_t rate = interface->ticks_per_second;
    const uint64_t rest = ticks % rate;
    const uint64_t rest_ns = rate <= GB_SECOND
                                 ? rest * GB_SECOND / rate
                                 : (uint64_t)((double)rest / (double)rate * (double)GB_SECOND);
    return (ticks / rate + (uint64_t)interface->offset_s) * GB_SECOND + rest_ns;
}

static bool is_pcap_magic(uint32_t magic)
{
    return magic == GB_PCAP_MICROSECONDS_MAGIC || magic == GB_PCAP_NANOSECONDS_MAGIC;
}

gb_capture_format gb_capture_format_of(const uint8_t magic[GB_CAPTURE_MAGIC_BYTES])
{
    const uint32_t word = native_u32(magic);
    if (is_pcap_magic(word) || is_pcap_magic(__builtin_bswap32(word))) {
        return GB_FORMAT_PCAP;
    }
    return word == BLOCK_SECTION ? GB_FORMAT_PCAPNG : GB_FORMAT_UNKNOWN;
}

static bool begins_pcap(const uint8_t *header)
{
    fields from = {.reader = {.next = header, .left = GB_PCAP_RECORD_HEADER_BYTES},
                   .is_swapped = !is_pcap_magic(native_u32(header))};
    return is_pcap_magic(take_u32(&from)) && take_u16(&from) == GB_PCAP_MAJOR_VERSION;
}

/* So many of its bytes are in the header already. */
static bool read_pcap_header(gb_records *records, uint8_t *header, size_t held)
{
    if (!read_bytes(records, header + held, GB_PCAP_FILE_HEADER_BYTES - held)) {
        return false;
    }
    if (!begins_pcap(header)) {
        return damaged(records, "its version is not 2");
    }
    records->is_swapped = !is_pcap_magic(native_u32(header));
    fields from = fields_of(records, header, GB_PCAP_FILE_HEADER_BYTES);
    const bool has_nanoseconds = take_u32(&from) == GB_PCAP_NANOSECONDS_MAGIC;
    gb_read_bytes(&from.reader, 16); /* The version, two unused fields and the snapshot length. */
    begin_section(records);
    return add_interface(
        records,
        (gb_capture_interface){.link_type = take_u32(&from) & LINK_TYPE_MASK,
                               .ticks_per_second = has_nanoseconds ? GB_SECOND : MICROSECONDS});
}

/* Each of these reads one record, and says whether it was a frame. */
static bool read_pcap_record(gb_records *records, gb_frame *out)
{
    static const uint8_t zeros[GB_PCAP_RECORD_HEADER_BYTES];
    uint8_t header[GB_PCAP_FILE_HEADER_BYTES];
    if (!read_bytes(records, header, GB_PCAP_RECORD_HEADER_BYTES)) {
        return false;
    }
    if (begins_pcap(header)) { /* Files joined with cat. */
        read_pcap_header(records, header, GB_PCAP_RECORD_HEADER_BYTES);
        return false;
    }
    if (memcmp(header, zeros, sizeof zeros) == 0) {
        return read_past_zeros(records);
    }
    const gb_capture_interface *interface = &records->interfaces.items[0];
    fields from = fields_of(records, header, GB_PCAP_RECORD_HEADER_BYTES);
    const uint64_t tick_ns =
        interface->ticks_per_second == GB_SECOND ? 1 : GB_SECOND / MICROSECONDS;
    *out = (gb_frame){.time_ns = take_u32(&from) * GB_SECOND, .link_type = interface->link_type};
    out->time_ns += take_u32(&from) * tick_ns;
    out->size = take_u32(&from);
    out->wire_size = take_u32(&from);
    if (!is_within_limit(records, out)) {
        return false;
    }
    const bool is_whole = fill_buffer(records, out->size);
    out->bytes = records->buffer.items;
    return is_whole;
}

static size_t padding_after(size_t size)
{
    return -size % 4;
}

/* False if the block has no such option. */
static bool find_option(fields options, uint16_t wanted, fields *value)
{
    while (true) {
        const uint16_t code = take_u16(&options);
        const size_t size = take_u16(&options);
        *value = (fields){.reader = {.next = gb_read_bytes(&options.reader, size), .left = size},
                          .is_swapped = options.is_swapped};
        if (options.reader.failed || code == OPTION_END || code == wanted) {
            return !options.reader.failed && code == wanted;
        }
        gb_read_bytes(&options.reader, padding_after(size));
    }
}

static uint64_t number_option(fields options, uint16_t code)
{
    fields value;
    return find_option(options, code, &value) ? take_u64(&value) : 0;
}

/* A power of 10, or with the top bit set of 2. Gives 0 if it is too large. */
static uint64_t ticks_per_second(uint8_t resolution)
{
    const uint64_t base = resolution & 0x80 ? 2 : 10;
    uint64_t ticks = 1;
    for (unsigned i = 0; i < (resolution & 0x7fU); i++) {
        if (__builtin_mul_overflow(ticks, base, &ticks)) {
            return 0;
        }
    }
    return ticks;
}

static void take_interface(gb_records *records, fields *body)
{
    gb_capture_interface interface = {.link_type = take_u16(body),
                                      .ticks_per_second = MICROSECONDS};
    take_u16(body);
    interface.snapshot_bytes = take_u32(body);
    interface.offset_s = (int64_t)number_option(*body, OPTION_TIME_OFFSET);
    fields resolution;
    if (find_option(*body, OPTION_RESOLUTION, &resolution)) {
        interface.ticks_per_second = ticks_per_second(gb_read_u8(&resolution.reader));
    }
    if (interface.ticks_per_second == 0) {
        damaged(records, "an interface's unit of time is out of range");
    } else {
        add_interface(records, interface);
    }
}

static gb_capture_interface *interface_at(gb_records *records, uint32_t number)
{
    if (number >= records->interfaces.count) {
        damaged(records, "a block is of an interface that was never described");
        return NULL;
    }
    return &records->interfaces.items[number];
}

static uint64_t take_ticks(fields *body)
{
    const uint64_t high = take_u32(body);
    return high << 32 | take_u32(body);
}

static void take_statistics(gb_records *records, fields *body)
{
    gb_capture_interface *interface = interface_at(records, take_u32(body));
    take_ticks(body);
    if (interface) {
        const uint64_t drops = number_option(*body, OPTION_INTERFACE_DROPS) +
                               number_option(*body, OPTION_SYSTEM_DROPS);
        interface->drops_in_statistics = GB_MAX(interface->drops_in_statistics, drops);
    }
}

static bool take_packet(gb_records *records, uint32_t type, fields *body, gb_frame *out)
{
    *out = (gb_frame){.has_siblings = records->interfaces.count > 1};
    if (type == BLOCK_PACKET) {
        out->interface = take_u32(body);
    } else if (type == BLOCK_OLD_PACKET) {
        out->interface = take_u16(body);
        take_u16(body);
    }
    gb_capture_interface *interface = interface_at(records, out->interface);
    if (!interface) {
        return false;
    }
    out->link_type = interface->link_type;
    if (type == BLOCK_SIMPLE_PACKET) { /* It has no time of its own. */
        const uint32_t most = interface->snapshot_bytes ? interface->snapshot_bytes : UINT32_MAX;
        out->wire_size = take_u32(body);
        out->size = GB_MIN(out->wire_size, most);
    } else {
        records->latest_ns = time_of(interface, take_ticks(body));
        out->size = take_u32(body);
        out->wire_size = take_u32(body);
    }
    out->time_ns = records->latest_ns;
    out->bytes = gb_read_bytes(&body->reader, out->size);
    gb_read_bytes(&body->reader, padding_after(out->size));
    interface->drops_between_frames += number_option(*body, OPTION_PACKET_DROPS);
    return is_within_limit(records, out);
}

/* After its type. The body leaves out a section's mark of its byte order. */
static bool read_block_body(gb_records *records, uint32_t type, fields *body)
{
    uint8_t head[8];
    const size_t mark_size = type == BLOCK_SECTION ? 4 : 0;
    if (!read_bytes(records, head, 4 + mark_size)) {
        return false;
    }
    if (type == BLOCK_SECTION) {
        const uint32_t mark = native_u32(head + 4);
        records->is_swapped = mark != BYTE_ORDER_MAGIC;
        if (records->is_swapped && __builtin_bswap32(mark) != BYTE_ORDER_MAGIC) {
            return damaged(records, "a section does not tell its byte order");
        }
    }
    fields from = fields_of(records, head, 4);
    const size_t length = take_u32(&from);
    if (type == 0 && length == 0) {
        return read_past_zeros(records);
    }
    if (length < BLOCK_FRAME_BYTES + mark_size || length % 4 != 0 || length > MAX_BLOCK_BYTES) {
        return damaged(records, "a block's length is wrong, or over the limit of 16 MiB");
    }
    const size_t size = length - BLOCK_FRAME_BYTES - mark_size;
    if (!fill_buffer(records, size + 4)) {
        return false;
    }
    *body = fields_of(records, records->buffer.items, size);
    if (memcmp(head, records->buffer.items + size, 4) == 0) {
        return true;
    }
    return native_u32(records->buffer.items + size) == 0
               ? read_past_zeros(records)
               : damaged(records, "a block's two lengths differ");
}

static bool read_block(gb_records *records, const uint8_t *type_bytes, gb_frame *out)
{
    fields from = fields_of(records, type_bytes, 4);
    const uint32_t type = take_u32(&from);
    fields body = {0};
    if (!read_block_body(records, type, &body)) {
        return false;
    }
    bool is_frame = false;
    switch (type) {
    case BLOCK_SECTION:
        begin_section(records);
        if (take_u16(&body) != PCAPNG_MAJOR_VERSION) {
            damaged(records, "a section's version is not 1");
        }
        break;
    case BLOCK_INTERFACE:
        take_interface(records, &body);
        break;
    case BLOCK_STATISTICS:
        take_statistics(records, &body);
        break;
    case BLOCK_PACKET:
    case BLOCK_OLD_PACKET:
    case BLOCK_SIMPLE_PACKET:
        is_frame = take_packet(records, type, &body, out);
        break;
    default:
        break;
    }
    return body.reader.failed ? damaged(records, "a block is shorter than its content") : is_frame;
}

static bool read_pcapng_record(gb_records *records, gb_frame *out)
{
    uint8_t type[4];
    return read_bytes(records, type, sizeof type) && read_block(records, type, out);
}

bool gb_records_open(gb_records *records, FILE *stream, const uint8_t magic[GB_CAPTURE_MAGIC_BYTES])
{
    *records = (gb_records){.stream = stream,
                            .format = gb_capture_format_of(magic),
                            .read_bytes = GB_CAPTURE_MAGIC_BYTES};
    if (records->format == GB_FORMAT_PCAP) {
        uint8_t header[GB_PCAP_FILE_HEADER_BYTES];
        memcpy(header, magic, GB_CAPTURE_MAGIC_BYTES);
        read_pcap_header(records, header, GB_CAPTURE_MAGIC_BYTES);
    } else {
        read_block(records, magic, &(gb_frame){0});
    }
    return records->state == GB_RECORDS_OPEN;
}

bool gb_records_next(gb_records *records, gb_frame *out)
{
    while (records->state == GB_RECORDS_OPEN) {
        records->record_at = records->read_bytes;
        if (records->format == GB_FORMAT_PCAP ? read_pcap_record(records, out)
                                              : read_pcapng_record(records, out)) {
            return true;
        }
    }
    return false;
}

uint64_t gb_records_dropped(const gb_records *records)
{
    uint64_t drops = records->earlier_drops;
    GB_EACH (const gb_capture_interface, interface, &records->interfaces) {
        drops += GB_MAX(interface->drops_between_frames, interface->drops_in_statistics);
    }
    return drops;
}

void gb_records_free(gb_records *records)
{
    GB_ARRAY_FREE(&records->interfaces);
    GB_ARRAY_FREE(&records->buffer);
}
