/* The first pass over a capture: what in it can be replayed. So a replay that cannot work is
 * refused before it sends anything. */
#ifndef GB_SCENARIOS_REPLAY_SURVEY_H
#define GB_SCENARIOS_REPLAY_SURVEY_H

#include "scenarios/replay/federation/outline.h"
#include "scenarios/replay/feed.h"

/* A run, a federation, or all of the file's DIS. */
typedef struct gb_replay_source {
    gb_replay_kind kind;
    uint64_t run; /* As gb_run_of gives it. */
    gb_node_description description;
    gb_federation_outline outline;
    uint64_t nodes;
    uint64_t sends;
    uint64_t payloads; /* So many of the sends have one. */
    uint64_t first_ns;
    uint64_t last_send_ns;
    uint64_t last_ns;                   /* Of all that is played. */
    GB_ARRAY(gb_journal_node) vanished; /* The latest to do so comes first. */

    uint64_t bad_notes;
    gb_error first_fault; /* Of those. */
} gb_replay_source;

static inline uint64_t gb_run_of(const gb_journal_node *node)
{
    return (uint64_t)node->run_hash << 32 | node->shared_hash;
}

/* Gives the source that the options choose, and warns of what its recording lacks. The caller
 * destroys it. */
gb_status gb_replay_survey(gb_replay_session *session, gb_replay_source **out, gb_error *err);
void gb_replay_source_destroy(gb_replay_source *source); /* Accepts NULL. */

static inline gb_bytes gb_note_in(const gb_entry *entry)
{
    return (gb_bytes){entry->note, entry->note_size};
}

static inline gb_bytes gb_payload_in(const gb_entry *entry)
{
    return (gb_bytes){entry->payload, entry->has_payload ? entry->size : 0};
}

#endif
