/* A node's side of recording. While nobody asks, it sends nothing, joins nothing and has no
 * deadline, and after the prelude each of the application's calls pays one test of is_active.
 *
 * The prelude is the node's first entries. It is kept so that an asker who learns of the node from
 * its first datagram still gets all that it did. */
#ifndef GB_DDM_RECORDING_RECORDER_H
#define GB_DDM_RECORDING_RECORDER_H

#include "ddm/layer.h"
#include "ddm/recording/tape.h"

#define GB_MAX_ASKERS 4
#define GB_PRELUDE_NS (2 * GB_SECOND) /* From the node's first datagram. */
#define GB_PRELUDE_BYTES ((size_t)4 << 20)

typedef struct gb_recorder {
    bool is_active; /* There is a prelude or a tape. */
    size_t tape_count;
    gb_tape *tapes[GB_MAX_ASKERS];
    gb_link *link;
    bool is_allowed;
    bool is_running;
    gb_node_description description;

    bool has_prelude;
    gb_spool prelude;
    uint64_t started_ns;

    uint32_t streams; /* That it has opened. */
    gb_node_id offered_to;
    uint64_t offer_again_ns;

    /* Nodes that an asker may never see, since they were heard by unicast. */
    GB_ARRAY(gb_peer) peers;
    gb_map peer_ids;

    void (*write_notes)(void *layer);
    void *layer;
    gb_tape *snapshot_for; /* While the layer writes its notes. */
} gb_recorder;

/* The options are whole. */
void gb_recorder_init(gb_recorder *recorder, gb_link *link, const gb_node_options *options);
void gb_recorder_start(gb_recorder *recorder);
void gb_recorder_leave(gb_recorder *recorder);
void gb_recorder_free(gb_recorder *recorder);

void gb_recorder_set_name(gb_recorder *recorder, const char *name);

/* These five are for a recorder that is active. */
void gb_record_region(gb_recorder *recorder, gb_entry_kind what, gb_region_kind kind,
                      const gb_region *region);
void gb_record_send(gb_recorder *recorder, const gb_region *region, const gb_dispatch *dispatch,
                    const void *data, size_t size);
void gb_record_transport(gb_recorder *recorder, gb_topic topic, gb_transport transport);
void gb_record_note(gb_recorder *recorder, const void *note, size_t note_size, const void *payload,
                    size_t payload_size);
void gb_recorder_heard_unicast(gb_recorder *recorder, const gb_peer *sender);

/* Takes a datagram for which gb_is_recording_datagram holds. */
void gb_recorder_receive(gb_recorder *recorder, const gb_address *from, const uint8_t *bytes,
                         size_t size);

/* Whether a tape keeps more than it may send. */
bool gb_recorder_is_behind(const gb_recorder *recorder);

static inline uint64_t gb_recorder_deadline_ns(const gb_recorder *recorder)
{
    uint64_t earliest_ns = GB_NEVER;
    for (size_t i = 0; i < recorder->tape_count; i++) {
        const uint64_t due_ns = gb_tape_deadline_ns(recorder->tapes[i]);
        earliest_ns = GB_MIN(earliest_ns, due_ns);
    }
    return earliest_ns;
}

void gb_recorder_step(gb_recorder *recorder);

/* What recorder.c gives to leases.c. */

/* Writes what comes before the next entry: the prelude, or else a snapshot. */
void gb_recorder_begin_tape(gb_recorder *recorder, gb_tape *tape);
void gb_recorder_snapshot(gb_recorder *recorder, gb_tape *tape);

#endif
