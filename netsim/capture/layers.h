/* The link and IP headers around UDP: taken off a frame, or made up for a datagram. */
#ifndef GB_NETSIM_CAPTURE_LAYERS_H
#define GB_NETSIM_CAPTURE_LAYERS_H

#include "base/bytes.h"
#include "netsim/capture/deframer.h"

#define GB_UDP_HEADER_BYTES 8
#define GB_IP_MAX_BYTES 65535

/* Where the capturing host saw a packet. */
typedef struct gb_vantage {
    uint32_t interface; /* The file's. */
    uint32_t device;    /* The kernel's index, from a cooked header of version 2. */
    uint16_t direction; /* The packet type of a cooked header. */
    bool is_vague;      /* It stands for several devices. */
    bool is_alone;      /* The capture has no other. */
} gb_vantage;

/* An IP packet that carries UDP. */
typedef struct gb_ip_packet {
    gb_vantage vantage;
    gb_address from; /* Their ports are 0. */
    gb_address to;
    uint32_t id;
    uint32_t offset; /* Of a fragment, in bytes. */
    bool has_more;   /* Fragments. */
    const uint8_t *bytes;
    size_t size;
} gb_ip_packet;

/* False, with the reason, if the frame holds no such packet. */
bool gb_peel_frame(const gb_frame *frame, gb_ip_packet *out, gb_skip *why);

/* Writes the whole frame. Fails the writer where the link type or the sizes allow none. */
void gb_wrap_packet(gb_writer *writer, uint32_t link_type, const gb_packet *packet, uint16_t id);

#endif
