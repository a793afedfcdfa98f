#include "netsim/capture/sightings.h"

#include "base/clock.h"
#include "base/numbers.h"
#include "base/random.h"

#define LONGEST_CROSSING_NS GB_SECOND /* From one interface to another, with its queue. */

/* From a device to the bridge, bond or VLAN on top of it. */
#define LONGEST_CLIMB_NS GB_MILLISECOND

enum {
    LANES = 4
};

typedef struct lanes {
    uint64_t words[LANES];
} lanes;

/* Each lane takes every fourth word, so that the multiplications overlap. */
static void stir(lanes *hash, const lanes *next)
{
    for (size_t i = 0; i < LANES; i++) {
        const uint64_t product = (hash->words[i] ^ next->words[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash->words[i] = product ^ product >> 32;
    }
}

uint64_t gb_fingerprint(const gb_packet *packet, uint64_t salt)
{
    lanes hash = {{salt, packet->size, packet->from.port, packet->to.port}};
    stir(&hash, &(lanes){{1, 2, 3, 4}});
    lanes next;
    memcpy(next.words, packet->from.host, sizeof packet->from.host);
    memcpy(next.words + LANES / 2, packet->to.host, sizeof packet->to.host);
    stir(&hash, &next);
    size_t at = 0;
    for (; packet->size - at >= sizeof next; at += sizeof next) {
        memcpy(&next, packet->bytes + at, sizeof next);
        stir(&hash, &next);
    }
    next = (lanes){{0}};
    memcpy(&next, packet->bytes + at, packet->size - at);
    stir(&hash, &next);
    const uint64_t *words = hash.words;
    return gb_mix(gb_mix(gb_mix(gb_mix(words[0]) ^ words[1]) ^ words[2]) ^ words[3]) | UINT64_C(1)
                                                                                           << 63;
}

static bool is_duplicate(const gb_sighting *first, const gb_sighting *later)
{
    const uint64_t apart_ns =
        GB_MAX(first->time_ns, later->time_ns) - GB_MIN(first->time_ns, later->time_ns);
    const gb_vantage *a = &first->vantage;
    const gb_vantage *b = &later->vantage;
    if (a->interface != b->interface || a->device != b->device || a->direction != b->direction) {
        return apart_ns <= LONGEST_CROSSING_NS;
    }
    return a->is_vague && first->ip_id == later->ip_id && apart_ns <= LONGEST_CLIMB_NS;
}

bool gb_sightings_add(gb_sightings *sightings, const gb_sighting *sighting)
{
    gb_sighting *set = sightings->sets[sighting->fingerprint % GB_SIGHTING_SETS];
    size_t at = 0;
    while (at + 1 < GB_SIGHTINGS_IN_A_SET && set[at].fingerprint != sighting->fingerprint) {
        at++;
    }
    if (set[at].fingerprint == sighting->fingerprint && is_duplicate(&set[at], sighting)) {
        return false;
    }
    memmove(set + 1, set, at * sizeof *set);
    set[0] = *sighting;
    return true;
}
