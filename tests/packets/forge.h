/* Makes captures byte by byte, with none of the code under test. Their checksums are all wrong. */
#ifndef GB_TESTS_PACKETS_FORGE_H
#define GB_TESTS_PACKETS_FORGE_H

#include <stdbool.h>

#include "base/array.h"
#include "support/testing.h"

#define FORGE_PORT 3000
#define FORGE_START_NS UINT64_C(1600000000000000000)

typedef GB_ARRAY(uint8_t) blob;

void put_bytes(blob *to, const void *bytes, size_t size);
void put_big(blob *to, uint64_t value, size_t size);
void put_zeros(blob *to, size_t count);

typedef struct style {
    const char *name;
    uint16_t link_type;
    uint32_t vlan_tags;
    uint32_t fragment_bytes; /* 0 for no fragments. */
    uint32_t echoes;         /* Further sightings of each packet, as it leaves by other ports. */
    bool is_ipv6;
    bool is_backwards; /* Of fragments. */
    bool has_options;  /* In IP headers, and a trailer after the packet. */
    bool has_noise;    /* ARP, TCP and DNS in between. */
    bool is_big_endian;
    bool is_pcapng;
} style;

/* Every way of wrapping the same datagrams. Ends with one that has no name. */
extern const style styles[];

typedef struct forge {
    style style;
    blob file;
    uint32_t frames;
    uint32_t next_id;
    uint32_t snapshot_bytes; /* 0 for whole frames. */
} forge;

forge forge_begin(style how);

/* From 10.0.0.1 or 2001:db8::1 to a group. Times are whole microseconds. */
void forge_datagram(forge *into, uint64_t time_ns, const void *bytes, size_t size);

/* Any part of an IP payload, as UDP. */
void forge_fragment(forge *into, uint64_t time_ns, uint32_t id, const blob *whole, size_t offset,
                    size_t size);
blob udp_of(uint16_t port, const void *bytes, size_t size);

/* For pcapng. Frees the body. */
void forge_block(forge *into, uint32_t type, blob *body);
void put_ordered(const forge *like, blob *to, uint64_t value, size_t size);

void forge_save(forge *from, const char *path); /* Frees it. */

#endif
