#include "netsim/capture/layers.h"

#include <net/if_arp.h>
#include <netinet/in.h>
#include <netpacket/packet.h>

enum {
    TYPE_IPV4 = 0x0800,
    TYPE_IPV6 = 0x86dd,
    TYPE_VLAN = 0x8100,
    TYPE_OUTER_VLAN = 0x88a8,
    TYPE_OLD_OUTER_VLAN = 0x9100,

    /* As BSD loopback headers number them. IPv6 differs from system to system. */
    FAMILY_IPV4 = 2,
    FAMILY_IPV6_LINUX = 10,
    FAMILY_IPV6_WINDOWS = 23,
    FAMILY_IPV6_NETBSD = 24,
    FAMILY_IPV6_FREEBSD = 28,
    FAMILY_IPV6_DARWIN = 30,

    MAC_BYTES = 6,
    COOKED_ADDRESS_BYTES = 8,
    IPV4_HEADER_BYTES = 20,
    IPV4_CHECKSUM_AT = 10,
    IPV4_MORE_FRAGMENTS = 0x2000,
    IPV4_OFFSET_MASK = 0x1fff,
    IPV6_OFFSET_MASK = 0xfff8,
    HOP_LIMIT = 64,
};

bool gb_deframer_knows_link(uint32_t link_type)
{
    switch (link_type) {
    case GB_LINK_NULL:
    case GB_LINK_ETHERNET:
    case GB_LINK_DLT_RAW:
    case GB_LINK_RAW:
    case GB_LINK_LOOP:
    case GB_LINK_COOKED:
    case GB_LINK_IPV4:
    case GB_LINK_IPV6:
    case GB_LINK_COOKED_2:
        return true;
    default:
        return false;
    }
}

/* The family is in the byte order of whichever host captured it. */
static uint16_t type_of_family(uint32_t family)
{
    switch (family > UINT16_MAX ? __builtin_bswap32(family) : family) {
    case FAMILY_IPV4:
        return TYPE_IPV4;
    case FAMILY_IPV6_LINUX:
    case FAMILY_IPV6_WINDOWS:
    case FAMILY_IPV6_NETBSD:
    case FAMILY_IPV6_FREEBSD:
    case FAMILY_IPV6_DARWIN:
        return TYPE_IPV6;
    default:
        return 0;
    }
}

/* Gives the Ethernet type of what follows. */
static uint16_t read_link(gb_reader *reader, uint32_t link_type, gb_vantage *vantage)
{
    uint16_t type;
    switch (link_type) {
    case GB_LINK_ETHERNET:
        gb_read_bytes(reader, MAC_BYTES + MAC_BYTES);
        type = gb_read_u16(reader);
        break;
    case GB_LINK_COOKED:
        vantage->is_vague = true;
        vantage->is_alone = false;
        vantage->direction = gb_read_u16(reader);
        gb_read_bytes(reader, 4 + COOKED_ADDRESS_BYTES);
        type = gb_read_u16(reader);
        break;
    case GB_LINK_COOKED_2:
        vantage->is_alone = false;
        type = gb_read_u16(reader);
        gb_read_u16(reader);
        vantage->device = gb_read_u32(reader);
        gb_read_u16(reader);
        vantage->direction = gb_read_u8(reader);
        gb_read_bytes(reader, 1 + COOKED_ADDRESS_BYTES);
        break;
    case GB_LINK_NULL:
    case GB_LINK_LOOP:
        return type_of_family(gb_read_u32(reader));
    default:
        return reader->left > 0 && reader->next[0] >> 4 == 6 ? TYPE_IPV6 : TYPE_IPV4;
    }
    while (type == TYPE_VLAN || type == TYPE_OUTER_VLAN || type == TYPE_OLD_OUTER_VLAN) {
        gb_read_u16(reader);
        type = gb_read_u16(reader);
    }
    return type;
}

static void read_host(gb_reader *reader, size_t at, gb_address *out)
{
    const uint8_t *host = gb_read_bytes(reader, sizeof out->host - at);
    *out = gb_packet_address(0, 0);
    if (host) {
        memcpy(out->host + at, host, sizeof out->host - at);
    }
}

/* These two give the protocol, and fail the reader if the header is wrong. They set out->size to
 * what the header says, which offload leaves at 0 for "all the rest". */
static uint8_t read_ipv4(gb_reader *reader, size_t uncaptured, gb_ip_packet *out)
{
    const uint8_t first = gb_read_u8(reader);
    const size_t header_size = (size_t)(first & 0xf) * 4;
    gb_read_u8(reader);
    const size_t total = gb_read_u16(reader);
    out->id = gb_read_u16(reader);
    const uint16_t fragment = gb_read_u16(reader);
    out->offset = (fragment & IPV4_OFFSET_MASK) * 8U;
    out->has_more = fragment & IPV4_MORE_FRAGMENTS;
    gb_read_u8(reader);
    const uint8_t protocol = gb_read_u8(reader);
    gb_read_u16(reader);
    read_host(reader, GB_IPV4_HOST_AT, &out->from);
    read_host(reader, GB_IPV4_HOST_AT, &out->to);
    reader->failed |=
        first >> 4 != 4 || header_size < IPV4_HEADER_BYTES || (total > 0 && total < header_size);
    gb_read_bytes(reader, header_size - IPV4_HEADER_BYTES);
    out->size = total > 0 ? total - header_size : reader->left + uncaptured;
    return protocol;
}

static uint8_t read_ipv6(gb_reader *reader, size_t uncaptured, gb_ip_packet *out)
{
    const uint32_t version = gb_read_u32(reader) >> 28;
    const size_t stated = gb_read_u16(reader);
    uint8_t next = gb_read_u8(reader);
    gb_read_u8(reader);
    read_host(reader, 0, &out->from);
    read_host(reader, 0, &out->to);
    const size_t left_before = reader->left;
    const size_t total = stated > 0 ? stated : reader->left + uncaptured;
    while (!reader->failed &&
           (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS)) {
        next = gb_read_u8(reader);
        gb_read_bytes(reader, (size_t)gb_read_u8(reader) * 8 + 6);
    }
    if (next == IPPROTO_FRAGMENT) {
        next = gb_read_u8(reader);
        gb_read_u8(reader);
        const uint16_t fragment = gb_read_u16(reader);
        out->offset = fragment & IPV6_OFFSET_MASK;
        out->has_more = fragment & 1;
        out->id = gb_read_u32(reader);
    }
    const size_t extensions = left_before - reader->left;
    reader->failed |= version != 6 || extensions > total;
    out->size = total - extensions;
    return next;
}

bool gb_peel_frame(const gb_frame *frame, gb_ip_packet *out, gb_skip *why)
{
    if (!gb_deframer_knows_link(frame->link_type)) {
        *why = GB_SKIP_UNKNOWN_LINK;
        return false;
    }
    *out = (gb_ip_packet){
        .vantage = {.interface = frame->interface, .is_alone = !frame->has_siblings}};
    gb_reader reader = {.next = frame->bytes, .left = frame->size};
    const size_t uncaptured = frame->wire_size > frame->size ? frame->wire_size - frame->size : 0;
    const uint16_t type = read_link(&reader, frame->link_type, &out->vantage);
    const uint8_t protocol = type == TYPE_IPV4   ? read_ipv4(&reader, uncaptured, out)
                             : type == TYPE_IPV6 ? read_ipv6(&reader, uncaptured, out)
                                                 : IPPROTO_NONE;
    if (!reader.failed && protocol != IPPROTO_UDP) {
        *why = GB_SKIP_NOT_UDP;
        return false;
    }
    out->bytes = gb_read_bytes(&reader, out->size);
    *why = uncaptured > 0 ? GB_SKIP_CUT_SHORT : GB_SKIP_MALFORMED;
    return !reader.failed;
}

/* A group's own address, or a locally administered one that holds the end of the host's. */
static void write_mac(gb_writer *writer, const gb_address *address)
{
    const uint8_t *end = address->host + GB_IPV4_HOST_AT;
    uint8_t mac[MAC_BYTES] = {0x02, 0x00, end[0], end[1], end[2], end[3]};
    if (gb_packet_address_is_multicast(address) && gb_packet_address_is_ipv4(address)) {
        memcpy(mac, (const uint8_t[]){0x01, 0x00, 0x5e, end[1] & 0x7f}, 4);
    } else if (gb_packet_address_is_multicast(address)) {
        mac[0] = mac[1] = 0x33;
    }
    gb_write_bytes(writer, mac, sizeof mac);
}

static void write_link(gb_writer *writer, uint32_t link_type, const gb_packet *packet)
{
    const bool is_ipv4 = gb_packet_address_is_ipv4(&packet->to);
    const uint16_t type = is_ipv4 ? TYPE_IPV4 : TYPE_IPV6;
    const uint32_t family = is_ipv4 ? FAMILY_IPV4 : FAMILY_IPV6_NETBSD;
    const uint8_t direction =
        gb_packet_address_is_multicast(&packet->to) ? PACKET_MULTICAST : PACKET_HOST;
    switch (link_type) {
    case GB_LINK_ETHERNET:
        write_mac(writer, &packet->to);
        write_mac(writer, &packet->from);
        gb_write_u16(writer, type);
        break;
    case GB_LINK_COOKED:
        gb_write_u16(writer, direction);
        gb_write_u16(writer, ARPHRD_ETHER);
        gb_write_u16(writer, MAC_BYTES);
        write_mac(writer, &packet->from);
        gb_write_u16(writer, 0);
        gb_write_u16(writer, type);
        break;
    case GB_LINK_COOKED_2:
        gb_write_u16(writer, type);
        gb_write_u16(writer, 0);
        gb_write_u32(writer, 1);
        gb_write_u16(writer, ARPHRD_ETHER);
        gb_write_u8(writer, direction);
        gb_write_u8(writer, MAC_BYTES);
        write_mac(writer, &packet->from);
        gb_write_u16(writer, 0);
        break;
    case GB_LINK_NULL:
        gb_write_bytes(writer, &family, sizeof family);
        break;
    case GB_LINK_LOOP:
        gb_write_u32(writer, family);
        break;
    default:
        writer->failed |= !gb_deframer_knows_link(link_type);
    }
}

static uint32_t sum_of(const uint8_t *bytes, size_t size)
{
    uint32_t sum = size % 2 ? (uint32_t)bytes[size - 1] << 8 : 0;
    for (size_t i = 0; i + 1 < size; i += 2) {
        sum += (uint32_t)bytes[i] << 8 | bytes[i + 1];
    }
    return sum;
}

static uint16_t checksum_of(uint32_t sum)
{
    while (sum > UINT16_MAX) {
        sum = (sum & UINT16_MAX) + (sum >> 16);
    }
    return (uint16_t)~sum;
}

static void write_ipv4(gb_writer *writer, const gb_packet *packet, size_t udp_size, uint16_t id)
{
    const size_t start = writer->size;
    writer->failed |= IPV4_HEADER_BYTES + udp_size > GB_IP_MAX_BYTES;
    gb_write_u16(writer, 0x4500);
    gb_write_u16(writer, (uint16_t)(IPV4_HEADER_BYTES + udp_size));
    gb_write_u16(writer, id);
    gb_write_u16(writer, 0);
    gb_write_u8(writer, HOP_LIMIT);
    gb_write_u8(writer, IPPROTO_UDP);
    gb_write_u16(writer, 0);
    gb_write_bytes(writer, packet->from.host + GB_IPV4_HOST_AT, 4);
    gb_write_bytes(writer, packet->to.host + GB_IPV4_HOST_AT, 4);
    if (!writer->failed) {
        gb_writer field = {.start = writer->start + start + IPV4_CHECKSUM_AT, .capacity = 2};
        gb_write_u16(&field, checksum_of(sum_of(writer->start + start, IPV4_HEADER_BYTES)));
    }
}

static void write_ipv6(gb_writer *writer, const gb_packet *packet, size_t udp_size)
{
    writer->failed |= udp_size > GB_IP_MAX_BYTES;
    gb_write_u32(writer, UINT32_C(6) << 28);
    gb_write_u16(writer, (uint16_t)udp_size);
    gb_write_u8(writer, IPPROTO_UDP);
    gb_write_u8(writer, HOP_LIMIT);
    gb_write_bytes(writer, packet->from.host, sizeof packet->from.host);
    gb_write_bytes(writer, packet->to.host, sizeof packet->to.host);
}

void gb_wrap_packet(gb_writer *writer, uint32_t link_type, const gb_packet *packet, uint16_t id)
{
    const bool is_ipv4 = gb_packet_address_is_ipv4(&packet->to);
    const size_t udp_size = GB_UDP_HEADER_BYTES + packet->size;
    writer->failed |= is_ipv4 != gb_packet_address_is_ipv4(&packet->from);
    write_link(writer, link_type, packet);
    if (is_ipv4) {
        write_ipv4(writer, packet, udp_size, id);
    } else {
        write_ipv6(writer, packet, udp_size);
    }
    const size_t at = is_ipv4 ? GB_IPV4_HOST_AT : 0;
    const size_t host_size = sizeof packet->to.host - at;
    const uint16_t checksum =
        checksum_of(sum_of(packet->from.host + at, host_size) +
                    sum_of(packet->to.host + at, host_size) + IPPROTO_UDP + 2 * (uint32_t)udp_size +
                    packet->from.port + packet->to.port + sum_of(packet->bytes, packet->size));
    gb_write_u16(writer, packet->from.port);
    gb_write_u16(writer, packet->to.port);
    gb_write_u16(writer, (uint16_t)udp_size);
    gb_write_u16(writer, checksum ? checksum : UINT16_MAX); /* 0 means that there is none. */
    gb_write_bytes(writer, packet->bytes, packet->size);
}
