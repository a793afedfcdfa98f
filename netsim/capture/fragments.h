/* Joins IP fragments, in any order and in bounded memory. */
#ifndef GB_NETSIM_CAPTURE_FRAGMENTS_H
#define GB_NETSIM_CAPTURE_FRAGMENTS_H

#include "base/array.h"
#include "netsim/capture/layers.h"

#define GB_MAX_UNFINISHED_DATAGRAMS 256
#define GB_FRAGMENT_TIMEOUT_S 30 /* As in Linux. */

typedef struct gb_jigsaw gb_jigsaw;

/* One of all zeros is empty. */
typedef struct gb_fragments {
    GB_ARRAY(gb_jigsaw *) unfinished; /* The oldest first. */
    gb_jigsaw *finished;
    gb_skipped lone;
} gb_fragments;

typedef enum gb_fragment_fate {
    GB_FRAGMENT_TAKEN,
    GB_FRAGMENT_COMPLETES, /* The packet is now the whole one, valid until the next call. */
    GB_FRAGMENT_REPEATED,
    GB_FRAGMENT_MALFORMED,
} gb_fragment_fate;

gb_fragment_fate gb_fragments_add(gb_fragments *fragments, gb_ip_packet *packet, uint64_t time_ns,
                                  uint64_t frame);

/* Counts those that wait as lone, and frees all memory. */
void gb_fragments_clear(gb_fragments *fragments);

#endif
