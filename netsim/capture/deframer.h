/* Turns frames, from a file or a live capture, into the UDP datagrams that their senders sent.
 *
 * It joins IP fragments, splits the batches that segmentation offload leaves whole, and drops the
 * further sightings of a packet in a capture of several interfaces. It tests no checksum, since
 * offload leaves them wrong. Its memory is bounded. */
#ifndef GB_NETSIM_CAPTURE_DEFRAMER_H
#define GB_NETSIM_CAPTURE_DEFRAMER_H

#include "netsim/capture/packet.h"

/* Why a frame gave no datagram. */
typedef enum gb_skip {
    GB_SKIP_NOT_UDP,
    GB_SKIP_DUPLICATE,
    GB_SKIP_UNKNOWN_LINK,
    GB_SKIP_CUT_SHORT, /* By the capture's snapshot length. */
    GB_SKIP_MALFORMED,
    GB_SKIP_LONE_FRAGMENT, /* The rest of its datagram never came. */
    GB_SKIP_COUNT
} gb_skip;

typedef struct gb_skipped {
    uint64_t frames;
    uint64_t first_frame;
} gb_skipped;

typedef struct gb_deframer_counts {
    uint64_t frames;
    uint64_t bytes; /* Of those, on the wire. */
    uint64_t datagrams;
    uint64_t reassembled; /* Datagrams that came in fragments. */
    uint64_t batches;     /* Frames that held several datagrams. */
    uint64_t earliest_ns; /* Of any frame. */
    uint64_t latest_ns;
    gb_skipped skipped[GB_SKIP_COUNT];
    uint32_t unknown_link_type; /* The first. */
} gb_deframer_counts;

typedef struct gb_deframer gb_deframer;

gb_deframer *gb_deframer_create(void);           /* NULL when memory runs out. */
void gb_deframer_destroy(gb_deframer *deframer); /* Accepts NULL. */

bool gb_deframer_knows_link(uint32_t link_type);

/* Takes a frame, whose bytes must last while its datagrams are in use:
 *
 *     gb_deframer_put(deframer, &frame);
 *     for (gb_packet packet; gb_deframer_next(deframer, &packet);) { ... }
 */
void gb_deframer_put(gb_deframer *deframer, const gb_frame *frame);

/* The latest frame's next datagram, valid until the next gb_deframer_put. */
bool gb_deframer_next(gb_deframer *deframer, gb_packet *out);

/* Counts the fragments that still wait as lone ones. */
void gb_deframer_finish(gb_deframer *deframer);

const gb_deframer_counts *gb_deframer_counts_of(const gb_deframer *deframer);

#endif
