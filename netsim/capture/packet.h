/* What captures hold: frames as a link carried them, and the UDP datagrams inside. */
#ifndef GB_NETSIM_CAPTURE_PACKET_H
#define GB_NETSIM_CAPTURE_PACKET_H

#include "ddm/port.h"

/* The most of one frame that a file may hold, as in libpcap and Wireshark. */
#define GB_CAPTURE_MAX_FRAME_BYTES 262144

/* The numbers that files use. They equal libpcap's DLT_ values, but for the raw one. */
typedef enum gb_link_type {
    GB_LINK_NULL = 0,
    GB_LINK_ETHERNET = 1,
    GB_LINK_DLT_RAW = 12, /* What pcap_datalink gives on Linux. Files get GB_LINK_RAW for it. */
    GB_LINK_RAW = 101,
    GB_LINK_LOOP = 108,
    GB_LINK_COOKED = 113,
    GB_LINK_IPV4 = 228,
    GB_LINK_IPV6 = 229,
    GB_LINK_COOKED_2 = 276,
} gb_link_type;

typedef struct gb_frame {
    uint64_t time_ns;   /* Since 1970. */
    uint32_t link_type; /* A gb_link_type, or one that is not understood. */
    uint32_t interface; /* Its number in a pcapng file, or else 0. */
    bool has_siblings;  /* The file has other interfaces too. */
    const uint8_t *bytes;
    uint32_t size;      /* As captured. */
    uint32_t wire_size; /* More than size if the capture cut it short. */
} gb_frame;

/* A UDP datagram. An IPv4 address is held as ::ffff:a.b.c.d, as the socket driver holds it. */
typedef struct gb_packet {
    uint64_t time_ns; /* Since 1970. A file's times may go back. */
    uint64_t frame;   /* From 1, as Wireshark numbers it. Of fragments, the last to come. */
    gb_address from;
    gb_address to;
    const uint8_t *bytes; /* The payload, not aligned. */
    size_t size;
} gb_packet;

/* Is shown every datagram of a capture that is being read. One of all zeros sees nothing. */
typedef struct gb_packet_watcher {
    void (*see)(void *context, const gb_packet *packet);
    void *context;
} gb_packet_watcher;

#define GB_IPV4_HOST_AT 12 /* In gb_address.host. */

/* The host is in the machine's byte order: 0x7f000001 for 127.0.0.1. */
static inline gb_address gb_packet_address(uint32_t ipv4_host, uint16_t port)
{
    return (gb_address){.host = {[10] = 0xff,
                                 0xff,
                                 (uint8_t)(ipv4_host >> 24),
                                 (uint8_t)(ipv4_host >> 16),
                                 (uint8_t)(ipv4_host >> 8),
                                 (uint8_t)ipv4_host},
                        .port = port};
}

static inline bool gb_packet_address_is_ipv4(const gb_address *address)
{
    return memcmp(address->host, gb_packet_address(0, 0).host, GB_IPV4_HOST_AT) == 0;
}

static inline bool gb_packet_address_is_multicast(const gb_address *address)
{
    return gb_packet_address_is_ipv4(address) ? address->host[GB_IPV4_HOST_AT] >> 4 == 0xe
                                              : address->host[0] == 0xff;
}

typedef struct gb_address_text {
    char text[56];
} gb_address_text;

/* "10.0.0.1:3000" or "[fe80::1]:3000". With a port of 0, the host alone. */
gb_address_text gb_packet_address_text(const gb_address *address);

#endif
