/* Tells a packet that one host saw on several interfaces from one that was sent twice.
 *
 * A packet that is sent again comes by the way that it came first. So the same bytes at another
 * vantage are a duplicate, and at the first vantage they are a new packet. */
#ifndef GB_NETSIM_CAPTURE_SIGHTINGS_H
#define GB_NETSIM_CAPTURE_SIGHTINGS_H

#include "netsim/capture/layers.h"

enum {
    GB_SIGHTING_SETS = 8192,
    GB_SIGHTINGS_IN_A_SET = 4
};

typedef struct gb_sighting {
    uint64_t fingerprint;
    uint64_t time_ns;
    uint32_t ip_id;
    gb_vantage vantage;
} gb_sighting;

/* The latest first sightings, the newest first in each set. One of all zeros is empty. */
typedef struct gb_sightings {
    gb_sighting sets[GB_SIGHTING_SETS][GB_SIGHTINGS_IN_A_SET];
} gb_sightings;

/* Of the addresses and the bytes. Never 0. */
uint64_t gb_fingerprint(const gb_packet *packet, uint64_t salt);

/* True, and remembered, unless it is a duplicate. */
bool gb_sightings_add(gb_sightings *sightings, const gb_sighting *sighting);

#endif
