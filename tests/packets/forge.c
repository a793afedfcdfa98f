#include "forge.h"

#include <stdio.h>

#include "base/numbers.h"

enum {
    UDP = 17,
    TCP = 6,
    INCOMING_MULTICAST = 2,
    OUTGOING = 4
};

const style styles[] = {
    {.name = "Ethernet", .link_type = 1},
    {.name = "big-endian", .link_type = 1, .is_big_endian = true},
    {.name = "VLAN", .link_type = 1, .vlan_tags = 1},
    {.name = "stacked VLANs", .link_type = 1, .vlan_tags = 2, .has_options = true},
    {.name = "fragments", .link_type = 1, .fragment_bytes = 1480},
    {.name = "small fragments",
     .link_type = 1,
     .vlan_tags = 1,
     .fragment_bytes = 96,
     .is_backwards = true},
    {.name = "other traffic", .link_type = 1, .has_noise = true},
    {.name = "cooked", .link_type = 113, .vlan_tags = 1, .echoes = 2},
    {.name = "cooked 2", .link_type = 276, .fragment_bytes = 512, .echoes = 3},
    {.name = "loopback", .link_type = 0},
    {.name = "loopback, IPv6", .link_type = 0, .is_ipv6 = true, .is_big_endian = true},
    {.name = "OpenBSD loopback", .link_type = 108},
    {.name = "raw", .link_type = 101},
    {.name = "raw IPv4", .link_type = 228, .has_options = true},
    {.name = "raw IPv6",
     .link_type = 229,
     .is_ipv6 = true,
     .fragment_bytes = 1232,
     .has_options = true},
    {.name = "pcapng", .link_type = 1, .is_pcapng = true, .echoes = 1, .has_noise = true},
    {.name = "big-endian pcapng", .link_type = 101, .is_pcapng = true, .is_big_endian = true},
    {0}};

void put_bytes(blob *to, const void *bytes, size_t size)
{
    require(GB_RESERVE(to, to->count + size + 1) && to->items);
    if (size > 0) {
        memcpy(to->items + to->count, bytes, size);
    }
    to->count += size;
}

void put_big(blob *to, uint64_t value, size_t size)
{
    while (size-- > 0) {
        put_bytes(to, &(uint8_t){(uint8_t)(value >> 8 * size)}, 1);
    }
}

void put_zeros(blob *to, size_t count)
{
    while (count-- > 0) {
        put_big(to, 0, 1);
    }
}

void put_ordered(const forge *like, blob *to, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        put_big(to, value >> 8 * (like->style.is_big_endian ? size - 1 - i : i), 1);
    }
}

void forge_block(forge *into, uint32_t type, blob *body)
{
    put_zeros(body, -body->count % 4);
    put_ordered(into, &into->file, type, 4);
    put_ordered(into, &into->file, body->count + 12, 4);
    put_bytes(&into->file, body->items, body->count);
    put_ordered(into, &into->file, body->count + 12, 4);
    GB_ARRAY_FREE(body);
}

static void begin_pcapng(forge *into)
{
    blob body = {0};
    put_ordered(into, &body, 0x1a2b3c4d, 4);
    put_ordered(into, &body, 1, 2);
    put_zeros(&body, 2);
    put_big(&body, UINT64_MAX, 8);
    forge_block(into, 0x0a0d0d0a, &body);
    for (uint32_t i = 0; i <= into->style.echoes; i++) {
        put_ordered(into, &body, into->style.link_type, 2);
        put_zeros(&body, 6);
        forge_block(into, 1, &body);
    }
}

forge forge_begin(style how)
{
    forge made = {.style = how, .next_id = 1};
    if (how.is_pcapng) {
        begin_pcapng(&made);
        return made;
    }
    put_ordered(&made, &made.file, 0xa1b2c3d4, 4);
    put_ordered(&made, &made.file, 2, 2);
    put_ordered(&made, &made.file, 4, 2);
    put_zeros(&made.file, 8);
    put_ordered(&made, &made.file, 262144, 4);
    put_ordered(&made, &made.file, how.link_type, 4);
    return made;
}

static void add_record(forge *into, uint64_t time_us, uint32_t interface, const blob *frame)
{
    const size_t kept =
        into->snapshot_bytes ? GB_MIN(frame->count, into->snapshot_bytes) : frame->count;
    blob body = {0};
    blob *to = into->style.is_pcapng ? &body : &into->file;
    if (into->style.is_pcapng) {
        put_ordered(into, to, interface, 4);
    }
    put_ordered(into, to, into->style.is_pcapng ? time_us >> 32 : time_us / 1000000, 4);
    put_ordered(into, to, into->style.is_pcapng ? time_us : time_us % 1000000, 4);
    put_ordered(into, to, kept, 4);
    put_ordered(into, to, frame->count, 4);
    put_bytes(to, frame->items, kept);
    if (into->style.is_pcapng) {
        forge_block(into, 6, &body);
    }
    into->frames++;
}

static void put_link(const forge *like, blob *to, uint16_t type, uint32_t echo)
{
    const style *how = &like->style;
    const unsigned direction = echo ? OUTGOING : INCOMING_MULTICAST;
    if (how->link_type == 1) {
        put_big(to, 0x01005e010203, 6);
        put_big(to, 0x020000000001, 6);
    } else if (how->link_type == 113) {
        put_big(to, direction, 2);
        put_big(to, 0x00010006, 4);
        put_big(to, 0x0200000000010000, 8);
    } else if (how->link_type == 276) {
        put_big(to, (uint32_t)type << 16, 4);
        put_big(to, 2 + echo, 4);
        put_big(to, 0x00010006 | direction << 8, 4);
        put_big(to, 0x0200000000010000, 8);
    } else if (how->link_type == 0) {
        put_ordered(like, to, how->is_ipv6 ? 30 : 2, 4);
    } else if (how->link_type == 108) {
        put_big(to, 2, 4);
    }
    if (how->link_type == 1 || how->link_type == 113) {
        for (uint32_t left = how->vlan_tags; left > 0; left--) {
            put_big(to, left > 1 ? 0x88a80064 : 0x81000007, 4);
        }
        put_big(to, type, 2);
    }
}

static void add_packet(forge *into, uint64_t time_ns, uint16_t type, blob *packet)
{
    for (uint32_t echo = 0; echo <= into->style.echoes; echo++) {
        blob frame = {0};
        put_link(into, &frame, type, echo);
        put_bytes(&frame, packet->items, packet->count);
        put_big(&frame, 0xdeadbeef, into->style.has_options ? 4 : 0);
        add_record(into, time_ns / 1000 + UINT64_C(7) * echo, echo, &frame);
        GB_ARRAY_FREE(&frame);
    }
    GB_ARRAY_FREE(packet);
}

static void put_ipv4(blob *to, size_t extra, uint8_t protocol, uint32_t id, size_t place,
                     size_t size)
{
    put_big(to, 0x4500 + (extra / 4 << 8), 2);
    put_big(to, 20 + extra + size, 2);
    put_big(to, id, 2);
    put_big(to, place, 2);
    put_big(to, 0x01000bad | (uint32_t)protocol << 16, 4);
    put_big(to, 0x0a000001ef010203, 8);
    put_big(to, 0x0101010101010101, extra);
}

void forge_fragment(forge *into, uint64_t time_ns, uint32_t id, const blob *whole, size_t offset,
                    size_t size)
{
    const bool has_more = offset + size < whole->count;
    const size_t extra = into->style.has_options ? 8 : 0;
    blob packet = {0};
    if (into->style.is_ipv6) {
        const bool is_part = size < whole->count;
        const uint64_t after_options = is_part ? 44 : UDP;
        put_big(&packet, 0x60000000, 4);
        put_big(&packet, extra + (is_part ? 8 : 0) + size, 2);
        put_big(&packet, (extra ? 0 : after_options) << 8 | 1, 2);
        put_big(&packet, 0x20010db800000000, 8);
        put_big(&packet, 1, 8);
        put_big(&packet, 0xff15000000000000, 8);
        put_big(&packet, 3, 8);
        put_big(&packet, after_options << 56 | 0x010400000000, extra);
        put_big(&packet, (uint64_t)UDP << 56 | (offset | has_more) << 32 | id, is_part ? 8 : 0);
    } else {
        put_ipv4(&packet, extra, UDP, id, offset / 8 | (has_more ? 0x2000 : 0), size);
    }
    put_bytes(&packet, whole->items + offset, size);
    add_packet(into, time_ns, into->style.is_ipv6 ? 0x86dd : 0x0800, &packet);
}

blob udp_of(uint16_t port, const void *bytes, size_t size)
{
    blob udp = {0};
    put_big(&udp, 40000, 2);
    put_big(&udp, port, 2);
    put_big(&udp, 8 + size, 2);
    put_big(&udp, 0xbad, 2);
    put_bytes(&udp, bytes, size);
    return udp;
}

static void add_noise(forge *into, uint64_t time_ns)
{
    blob packet = {0};
    put_zeros(&packet, 28);
    add_packet(into, time_ns, 0x0806, &packet);
    put_ipv4(&packet, 0, TCP, into->next_id++, 0, 20);
    put_zeros(&packet, 20);
    add_packet(into, time_ns, 0x0800, &packet);

    /* Its id makes it begin as an Entity State does. */
    static const char query[] = "\6\1\1\0\0\1\0\0\0\0\0\0\7example\0\0\1\0\1";
    blob udp = udp_of(53, query, sizeof query - 1);
    forge_fragment(into, time_ns, into->next_id++, &udp, 0, udp.count);
    GB_ARRAY_FREE(&udp);
}

void forge_datagram(forge *into, uint64_t time_ns, const void *bytes, size_t size)
{
    if (into->style.has_noise) {
        add_noise(into, time_ns);
    }
    blob udp = udp_of(FORGE_PORT, bytes, size);
    const size_t step = into->style.fragment_bytes ? into->style.fragment_bytes : udp.count;
    const size_t count = (udp.count + step - 1) / step;
    for (size_t i = 0; i < count; i++) {
        const size_t offset = step * (into->style.is_backwards ? count - 1 - i : i);
        forge_fragment(into, time_ns, into->next_id, &udp, offset,
                       GB_MIN(step, udp.count - offset));
    }
    into->next_id++;
    GB_ARRAY_FREE(&udp);
}

void forge_save(forge *from, const char *path)
{
    FILE *file = fopen(path, "wbe");
    require(file);
    assert_int_equal(fwrite(from->file.items, 1, from->file.count, file), from->file.count);
    assert_int_equal(fclose(file), 0);
    GB_ARRAY_FREE(&from->file);
}
