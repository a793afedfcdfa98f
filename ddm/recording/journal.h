/* Turns the datagrams of a capture, in file order, into the entries of all recorded nodes, in the
 * order of their times. It streams: an entry is held for five seconds of the capture at most.
 *
 *     while (the file has a datagram) {
 *         gb_journal_put(journal, time_ns, &from, bytes, size, err);
 *         while (gb_journal_next(journal, &node, &entry)) ...
 *     }
 *     gb_journal_finish(journal);
 *     while (gb_journal_next(journal, &node, &entry)) ...
 *
 * Times are on the capture's clock, and never go back. The first may be some seconds before the
 * first datagram. At one instant, sends come after whatever else can come before them.
 *
 * Whatever the file holds, a node's entries make sense: a begin comes first, and a region is
 * created once before it is moved, sent through or deleted. After a gap, the snapshot comes as the
 * creates, moves and deletes that bring the regions up to date. A layer's notes are passed on as
 * they are. An end is missing if the node crashed or the capture was cut off. */
#ifndef GB_DDM_RECORDING_JOURNAL_H
#define GB_DDM_RECORDING_JOURNAL_H

#include "ddm/recording/entry.h"

typedef struct gb_journal gb_journal;

/* A node that the capture shows, with or without a recording. It lasts as long as the journal. */
typedef struct gb_journal_node {
    uint32_t index; /* From 0, as they were met. */
    gb_peer peer;
    uint32_t run_hash; /* Nodes are of one run if they agree in both hashes. */
    uint32_t shared_hash;

    /* These follow the entries that have been taken. */
    bool is_recorded; /* Otherwise the rest is zeros, and at the end the node is missing. */
    gb_node_description description;
    bool from_start;
    bool has_payloads; /* They were asked for. */
    bool has_ended;
    uint32_t gaps;
    uint64_t lost_sends;
    uint64_t sends;
    uint64_t first_ns;
    uint64_t last_ns;

    /* These are known once all entries have been taken. */
    bool breaks_off; /* Before the capture does: the file lacks a part, or the node vanished. */
    uint64_t vanished_ns; /* When it was last heard, if it then fell silent for good. Or else 0. */
} gb_journal_node;

gb_status gb_journal_create(gb_journal **out, gb_error *err);
void gb_journal_destroy(gb_journal *journal); /* Accepts NULL. */

/* Takes the payload of any UDP datagram, and ignores what is not guardband's. The address is only
 * kept, to name the node by. Fails only when memory runs out, now or in an earlier next. */
gb_status gb_journal_put(gb_journal *journal, uint64_t time_ns, const gb_address *from,
                         const uint8_t *bytes, size_t size, gb_error *err);

/* Says that no more datagrams come, which frees all entries to be taken. */
void gb_journal_finish(gb_journal *journal);

/* False if no entry is ready. The entry lasts until the next put or next. */
bool gb_journal_next(gb_journal *journal, const gb_journal_node **node, const gb_entry **entry);

/* GB_ERR_NO_MEMORY if entries were lost for lack of memory. Look after the last next. */
gb_status gb_journal_health(const gb_journal *journal, gb_error *err);

/* After the last next: whether the file has batches, but the beginning of no recording. */
bool gb_journal_lacks_beginnings(const gb_journal *journal);
#define GB_LACK_OF_BEGINNINGS                                                                      \
    "it has parts of a recording, which cannot be read without its beginning; use the whole "      \
    "file, "                                                                                       \
    "and cut only its end"

size_t gb_journal_node_count(const gb_journal *journal);
const gb_journal_node *gb_journal_node_at(const gb_journal *journal, size_t index);

#endif
