/* What guardband's own datagrams tell of a run, when a capture has no recording of it. */
#ifndef GB_SCENARIOS_RECORDING_OVERHEARD_H
#define GB_SCENARIOS_RECORDING_OVERHEARD_H

#include "base/array.h"
#include "base/map.h"
#include "netsim/capture/packet.h"

/* Past these, datagrams are only counted. */
#define GB_MAX_OVERHEARD_RUNS 1000
#define GB_MAX_OVERHEARD_NODES 100000

/* A datagram has the first of these that fits one of its messages. */
typedef enum gb_traffic_kind {
    GB_TRAFFIC_DATA,
    GB_TRAFFIC_RELIABILITY,
    GB_TRAFFIC_ADVERTS,
    GB_TRAFFIC_CHANNELS,
    GB_TRAFFIC_PLANS,
    GB_TRAFFIC_OTHER,
    GB_TRAFFIC_KINDS
} gb_traffic_kind;

typedef struct gb_overheard_run {
    uint64_t hashes; /* Of its name and of its settings. */
    uint64_t first_ns;
    uint64_t last_ns;
    uint64_t datagrams[GB_TRAFFIC_KINDS];
    uint64_t multicasts;
    uint64_t bytes; /* Of UDP payloads. */

    uint64_t updates_heard; /* Each counts once, in however many datagrams it came. */

    /* Nodes number their updates, so this counts too those that the capture lacks between each
     * node's first and last: they were suppressed, or went where it could not see. */
    uint64_t updates_numbered;

    gb_map nodes;
    gb_map groups; /* To whether it carried an update. */
    bool has_own_bands;
} gb_overheard_run;

/* One of all zeros is empty. */
typedef struct gb_overheard {
    GB_ARRAY(gb_overheard_run) runs;
    size_t nodes;
    uint64_t left_out; /* Datagrams past the limits. */
    bool is_short_of_memory;
} gb_overheard;

/* Takes any datagram. Those of a recording, and of other versions, are ignored. */
void gb_overheard_add(gb_overheard *overheard, const gb_packet *packet);
void gb_overheard_free(gb_overheard *overheard);

const char *gb_traffic_kind_name(gb_traffic_kind kind);

/* What the messages suggest, such as "fixed or aru". NULL if they suggest nothing. */
const char *gb_overheard_filter(const gb_overheard_run *run);

#endif
