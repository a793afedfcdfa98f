#include "netsim/capture/sightings.h"

#include "base/clock.h"
#include "base/numbers.h"
#include "base/random.h"

#define LONGEST_CROSSING_NS GB_SECOND /* From one interface to another, with its queue. */

/* From a device to the bridge, bond or VLAN on top of it. */
#define LONGEST_CLIMB_NS GB_MILLISECOND

/* A word at a time, since every byte of a capture passes here. */
static uint64_t fold(uint64_t hash, const uint8_t *bytes, size_t size)
{
    uint64_t word;
    for (; size >= sizeof word; bytes += sizeof word, size -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    word = 0;
    memcpy(&word, bytes, size);
    return gb_mix(hash ^ word);
}

uint64_t gb_fingerprint(const gb_packet *packet, uint64_t salt)
{
    uint64_t hash = gb_hash(salt, (uint64_t)packet->size << 32 | (uint64_t)packet->from.port << 16 |
                                      packet->to.port);
    hash = fold(hash, packet->from.host, sizeof packet->from.host);
    hash = fold(hash, packet->to.host, sizeof packet->to.host);
    return fold(hash, packet->bytes, packet->size) | UINT64_C(1) << 63;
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
