#include "netsim/capture/decoder.h"

#include "base/numbers.h"
#include "ddm/wire.h"
#include "netsim/capture/fragments.h"
#include "netsim/capture/sightings.h"

struct gb_decoder {
    gb_decoder_counts counts;
    gb_fragments fragments;

    gb_ip_packet ip; /* The latest frame's. */
    gb_packet rest;  /* Of its payload, while has_rest. */
    bool has_rest;
    uint32_t given; /* Datagrams from it so far. */

    gb_sightings sightings;
};

gb_decoder *gb_decoder_create(void)
{
    return calloc(1, sizeof(gb_decoder));
}

void gb_decoder_destroy(gb_decoder *decoder)
{
    if (decoder) {
        gb_fragments_clear(&decoder->fragments);
        free(decoder);
    }
}

static void skip(gb_decoder *decoder, gb_skip why)
{
    gb_skipped *skipped = &decoder->counts.skipped[why];
    if (skipped->frames++ == 0) {
        skipped->first_frame = decoder->counts.frames;
    }
}

static void count_frame(gb_decoder_counts *counts, const gb_frame *frame)
{
    const bool is_first = counts->frames++ == 0;
    counts->bytes += GB_MAX(frame->wire_size, frame->size);
    counts->earliest_ns = is_first ? frame->time_ns : GB_MIN(counts->earliest_ns, frame->time_ns);
    counts->latest_ns = GB_MAX(counts->latest_ns, frame->time_ns);
    if (!gb_decoder_knows_link(frame->link_type) &&
        counts->skipped[GB_SKIP_UNKNOWN_LINK].frames == 0) {
        counts->unknown_link_type = frame->link_type;
    }
}

static bool is_first_sighting(gb_decoder *decoder, const gb_packet *packet, uint64_t salt)
{
    if (decoder->ip.vantage.is_alone) {
        return true;
    }
    const gb_sighting sighting = {.fingerprint = gb_fingerprint(packet, salt),
                                  .time_ns = packet->time_ns,
                                  .ip_id = decoder->ip.id,
                                  .vantage = decoder->ip.vantage};
    return gb_sightings_add(&decoder->sightings, &sighting);
}

/* Whether the fragment completes a datagram. */
static bool take_fragment(gb_decoder *decoder)
{
    gb_ip_packet *ip = &decoder->ip;
    const gb_packet *piece = &decoder->rest;
    const uint64_t place = (uint64_t)ip->id << 32 | (ip->offset + 1);
    const gb_fragment_fate fate =
        is_first_sighting(decoder, piece, place)
            ? gb_fragments_add(&decoder->fragments, ip, piece->time_ns, piece->frame)
            : GB_FRAGMENT_REPEATED;
    decoder->counts.skipped[GB_SKIP_LONE_FRAGMENT] = decoder->fragments.lone;
    decoder->counts.reassembled += fate == GB_FRAGMENT_COMPLETES;
    if (fate == GB_FRAGMENT_REPEATED || fate == GB_FRAGMENT_MALFORMED) {
        skip(decoder, fate == GB_FRAGMENT_REPEATED ? GB_SKIP_DUPLICATE : GB_SKIP_MALFORMED);
    }
    return fate == GB_FRAGMENT_COMPLETES;
}

static bool read_udp(const gb_ip_packet *ip, gb_packet *packet)
{
    gb_reader reader = {.next = ip->bytes, .left = ip->size};
    packet->from.port = gb_read_u16(&reader);
    packet->to.port = gb_read_u16(&reader);
    const size_t stated = gb_read_u16(&reader); /* 0 past 65,535. */
    gb_read_u16(&reader);
    reader.failed |= stated > 0 && stated < GB_UDP_HEADER_BYTES;
    packet->size = stated > 0 ? stated - GB_UDP_HEADER_BYTES : reader.left;
    packet->bytes = gb_read_bytes(&reader, packet->size);
    return !reader.failed;
}

void gb_decoder_put(gb_decoder *decoder, const gb_frame *frame)
{
    count_frame(&decoder->counts, frame);
    decoder->has_rest = false;
    decoder->given = 0;
    gb_ip_packet *ip = &decoder->ip;
    gb_skip why;
    if (!gb_peel_frame(frame, ip, &why)) {
        skip(decoder, why);
        return;
    }
    decoder->rest = (gb_packet){.time_ns = frame->time_ns,
                                .frame = decoder->counts.frames,
                                .from = ip->from,
                                .to = ip->to,
                                .bytes = ip->bytes,
                                .size = ip->size};
    if ((ip->offset > 0 || ip->has_more) && !take_fragment(decoder)) {
        return;
    }
    decoder->has_rest = read_udp(ip, &decoder->rest);
    if (!decoder->has_rest) {
        skip(decoder, GB_SKIP_MALFORMED);
    }
}

/* A capture does not say how long the segments of a batch are. guardband's show where they begin:
 * where a message is due, there is another header from the same sender. A batch of DIS is a bundle
 * as it stands. */
static size_t first_segment_size(const uint8_t *bytes, size_t size)
{
    gb_reader reader = {.next = bytes, .left = size};
    gb_header first;
    if (!gb_read_header(&reader, &first)) {
        return size;
    }
    uint8_t type;
    uint8_t flags;
    gb_reader body;
    do {
        gb_reader ahead = reader;
        gb_header next;
        if (gb_read_header(&ahead, &next) && next.sender.value == first.sender.value) {
            return size - reader.left;
        }
    } while (gb_read_message(&reader, &type, &flags, &body));
    return size;
}

bool gb_decoder_next(gb_decoder *decoder, gb_packet *out)
{
    gb_packet *rest = &decoder->rest;
    while (decoder->has_rest) {
        *out = *rest;
        out->size = first_segment_size(rest->bytes, rest->size);
        rest->bytes += out->size;
        rest->size -= out->size;
        decoder->has_rest = rest->size > 0;
        if (is_first_sighting(decoder, out, 0)) {
            decoder->counts.datagrams++;
            decoder->counts.batches += ++decoder->given == 2;
            return true;
        }
        if (!decoder->has_rest && decoder->given == 0) {
            skip(decoder, GB_SKIP_DUPLICATE);
        }
    }
    return false;
}

void gb_decoder_finish(gb_decoder *decoder)
{
    decoder->has_rest = false;
    gb_fragments_clear(&decoder->fragments);
    decoder->counts.skipped[GB_SKIP_LONE_FRAGMENT] = decoder->fragments.lone;
}

const gb_decoder_counts *gb_decoder_counts_of(const gb_decoder *decoder)
{
    return &decoder->counts;
}
