#include "netsim/capture/fragments.h"

#include "base/clock.h"
#include "base/numbers.h"

enum {
    UNIT = 8, /* Every fragment starts at a multiple of it. */
    UNITS = (GB_IP_MAX_BYTES + UNIT - 1) / UNIT
};

struct gb_jigsaw {
    gb_address from;
    gb_address to;
    uint32_t id;
    uint64_t started_ns;
    gb_skipped pieces;
    size_t held;  /* Bytes. */
    size_t reach; /* The end of the farthest piece. */
    bool has_last;
    bool has_unit[UNITS];
    uint8_t bytes[]; /* GB_IP_MAX_BYTES */
};

static void count_lone(gb_fragments *fragments, gb_skipped pieces)
{
    gb_skipped *lone = &fragments->lone;
    lone->first_frame =
        lone->frames > 0 ? GB_MIN(lone->first_frame, pieces.first_frame) : pieces.first_frame;
    lone->frames += pieces.frames;
}

static void give_up(gb_fragments *fragments, gb_jigsaw *jigsaw)
{
    count_lone(fragments, jigsaw->pieces);
    GB_REMOVE_POINTER(&fragments->unfinished, jigsaw);
    free(jigsaw);
}

static gb_jigsaw *find(const gb_fragments *fragments, const gb_ip_packet *packet)
{
    for (size_t i = fragments->unfinished.count; i-- > 0;) {
        gb_jigsaw *jigsaw = fragments->unfinished.items[i];
        if (jigsaw->id == packet->id && gb_address_equals(&jigsaw->from, &packet->from) &&
            gb_address_equals(&jigsaw->to, &packet->to)) {
            return jigsaw;
        }
    }
    return NULL;
}

static gb_jigsaw *start(gb_fragments *fragments, const gb_ip_packet *packet, uint64_t time_ns,
                        uint64_t frame)
{
    if (fragments->unfinished.count == GB_MAX_UNFINISHED_DATAGRAMS) {
        give_up(fragments, fragments->unfinished.items[0]);
    }
    gb_jigsaw *jigsaw = malloc(sizeof *jigsaw + GB_IP_MAX_BYTES);
    if (!jigsaw || !GB_PUSH(&fragments->unfinished, jigsaw)) {
        free(jigsaw);
        return NULL;
    }
    *jigsaw = (gb_jigsaw){.from = packet->from,
                          .to = packet->to,
                          .id = packet->id,
                          .started_ns = time_ns,
                          .pieces.first_frame = frame};
    return jigsaw;
}

static size_t units_of(const gb_ip_packet *packet)
{
    return (packet->size + UNIT - 1) / UNIT;
}

static bool repeats_a_piece(const gb_jigsaw *jigsaw, const gb_ip_packet *packet)
{
    return packet->offset + packet->size <= jigsaw->reach &&
           !memchr(jigsaw->has_unit + packet->offset / UNIT, false, units_of(packet)) &&
           memcmp(jigsaw->bytes + packet->offset, packet->bytes, packet->size) == 0;
}

static bool fits(const gb_jigsaw *jigsaw, const gb_ip_packet *packet)
{
    const size_t end = packet->offset + packet->size;
    const bool fits_the_end = jigsaw->has_last ? packet->has_more && end <= jigsaw->reach
                                               : packet->has_more || end >= jigsaw->reach;
    return fits_the_end &&
           !memchr(jigsaw->has_unit + packet->offset / UNIT, true, units_of(packet));
}

static void place(gb_jigsaw *jigsaw, const gb_ip_packet *packet)
{
    memcpy(jigsaw->bytes + packet->offset, packet->bytes, packet->size);
    memset(jigsaw->has_unit + packet->offset / UNIT, true, units_of(packet));
    jigsaw->held += packet->size;
    jigsaw->reach = GB_MAX(jigsaw->reach, packet->offset + packet->size);
    jigsaw->has_last |= !packet->has_more;
    jigsaw->pieces.frames++;
}

gb_fragment_fate gb_fragments_add(gb_fragments *fragments, gb_ip_packet *packet, uint64_t time_ns,
                                  uint64_t frame)
{
    if (packet->size == 0 || packet->offset + packet->size > GB_IP_MAX_BYTES ||
        (packet->has_more && packet->size % UNIT != 0)) {
        return GB_FRAGMENT_MALFORMED;
    }
    gb_jigsaw *jigsaw = find(fragments, packet);
    const bool is_fresh =
        jigsaw && (time_ns < jigsaw->started_ns ||
                   time_ns - jigsaw->started_ns <= GB_FRAGMENT_TIMEOUT_S * GB_SECOND);
    if (is_fresh && repeats_a_piece(jigsaw, packet)) {
        return GB_FRAGMENT_REPEATED;
    }
    if (jigsaw && !(is_fresh && fits(jigsaw, packet))) { /* The sender has used the id again. */
        give_up(fragments, jigsaw);
        jigsaw = NULL;
    }
    jigsaw = jigsaw ? jigsaw : start(fragments, packet, time_ns, frame);
    if (!jigsaw) {
        count_lone(fragments, (gb_skipped){.frames = 1, .first_frame = frame});
        return GB_FRAGMENT_TAKEN;
    }
    place(jigsaw, packet);
    if (!jigsaw->has_last || jigsaw->held < jigsaw->reach) {
        return GB_FRAGMENT_TAKEN;
    }
    GB_REMOVE_POINTER(&fragments->unfinished, jigsaw);
    free(fragments->finished);
    fragments->finished = jigsaw;
    packet->bytes = jigsaw->bytes;
    packet->size = jigsaw->reach;
    return GB_FRAGMENT_COMPLETES;
}

void gb_fragments_clear(gb_fragments *fragments)
{
    GB_EACH (gb_jigsaw *, jigsaw, &fragments->unfinished) {
        count_lone(fragments, (*jigsaw)->pieces);
        free(*jigsaw);
    }
    GB_ARRAY_FREE(&fragments->unfinished);
    free(fragments->finished);
    fragments->finished = NULL;
}
