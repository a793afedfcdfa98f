/* What a recording is made of: each node's description, and the entries that say what it did.
 * docs/recording.md explains them, and docs/wire-format.md gives every field. */
#ifndef GB_DDM_RECORDING_ENTRY_H
#define GB_DDM_RECORDING_ENTRY_H

#include "base/bytes.h"
#include "ddm/core.h"
#include "ddm/recording/spool.h"

/* Of an entry's note and its payload together. Past it, the payload is left out, and a larger note
 * is recorded as a gap. */
#define GB_MAX_ENTRY_BYTES ((size_t)24 << 20)

/* Texts are cut to fit. When read they end in a NUL, and may hold any other byte. */
typedef struct gb_node_description {
    char run[128];
    char name[64]; /* For people. May be empty. */
    char filter[32];
    gb_space space;
    bool has_layer;

    /* As in gb_node_options. Only band and aru_step may be 0. */
    uint32_t groups;
    uint32_t cells;
    uint32_t band;
    uint32_t aru_step;
    uint32_t aru_threshold;
    uint32_t aru_period_ms;
    uint32_t settle_ms;
    gb_transport transport;
} gb_node_description;

/* The options of a node like the one described. They point into the description. */
gb_node_options gb_described_options(const gb_node_description *description);

typedef enum gb_entry_kind {
    GB_ENTRY_BEGIN = 1,     /* A node's first entry. A snapshot follows. */
    GB_ENTRY_CREATE = 2,    /* region_kind, region, topic, box */
    GB_ENTRY_MOVE = 3,      /* Likewise. */
    GB_ENTRY_DELETE = 4,    /* Likewise, with the box where it last was. */
    GB_ENTRY_SEND = 5,      /* Likewise, and transport, key, peer_count, size, payload. */
    GB_ENTRY_TRANSPORT = 6, /* topic, transport: as gb_topic_set_transport */
    GB_ENTRY_NOTE = 7,      /* From a layer: note, note_size, size, payload */
    GB_ENTRY_NAME = 8,      /* The node was given a name: note, note_size */
    GB_ENTRY_GAP = 9,       /* Entries are missing before this: lost_sends. A snapshot follows. */
    GB_ENTRY_READY = 10,    /* The snapshot is complete. */
    GB_ENTRY_END = 11,      /* A node's last entry: has_left */
} gb_entry_kind;

/* Fields that its kind does not name are zeros. */
typedef struct gb_entry {
    gb_entry_kind kind;
    uint64_t time_ns;
    bool in_snapshot; /* It tells of the state at this time, and not of a call made then. */
    bool from_start;  /* Of a begin: the node did nothing earlier. */
    bool has_left;    /* Of an end: the node left its run, and its regions went with it. Otherwise
                         only the recording ended. */

    gb_region_kind region_kind;
    uint64_t region; /* Its handle, unique on its node. 0 in a layer's send to named peers alone. */
    gb_topic topic;
    gb_box box;

    gb_transport transport; /* Of a send: GB_BEST_EFFORT or GB_RELIABLE. */
    uint64_t key;
    uint32_t peer_count; /* That a layer's send named. */
    uint64_t lost_sends; /* 0 if that is not known. */

    const uint8_t *note;
    uint32_t note_size;

    /* A layer's sends never have a payload: its notes hold what the application gave. */
    uint32_t size;          /* Of the payload, whether or not it was recorded. */
    bool has_payload;       /* True too if the size is 0. */
    const uint8_t *payload; /* Not aligned. */
} gb_entry;

/* The rest is for the two ends of a stream. */

#define GB_ENTRY_HEAD_BYTES 18
#define GB_ENTRY_FIELD_BYTES 384 /* The most that an entry takes beyond its note and payload. */

/* The description is that of a begin, and gives the space for all others. */
void gb_write_entry(gb_writer *writer, const gb_node_description *description,
                    const gb_entry *entry);

/* The same, at the end of a spool. False when memory runs out. */
bool gb_append_entry(gb_spool *spool, const gb_node_description *description,
                     const gb_entry *entry);

typedef struct gb_entry_head {
    gb_entry_kind kind;
    uint8_t flags;
    uint32_t field_bytes;
    uint32_t payload_bytes;
    uint64_t clock_ns;
    uint64_t body_bytes; /* That follow the head. */
} gb_entry_head;

gb_entry_head gb_read_entry_head(gb_reader *reader);

/* Takes one whole entry, and leaves out what the reader can look up: the topic of all but a
 * create, and the box of a delete or a send. A begin fills the description. An unknown kind is
 * passed on as it is. False if the entry is damaged. */
bool gb_read_entry(gb_reader *reader, gb_node_description *description, gb_entry *entry);

#endif
