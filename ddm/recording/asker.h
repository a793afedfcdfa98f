/* Asks nodes to record, and keeps their streams whole: a state machine with no I/O.
 *
 * It finds nodes by the datagrams that it is shown, by sweeping the groups with a request, and from
 * what other nodes tell it. It keeps no entries. The recording is the datagrams that it was shown,
 * which ddm/recording/journal.h reads. So show it just what goes into the file: then it asks again
 * for whatever the file lacks, even if it was the capture that dropped it. */
#ifndef GB_DDM_RECORDING_ASKER_H
#define GB_DDM_RECORDING_ASKER_H

#include "base/clock.h"
#include "ddm/port.h"

#define GB_MAX_RECORDED_NODES 65536 /* Further nodes are ignored. */

typedef struct gb_asker gb_asker;

typedef struct gb_asker_options {
    uint64_t seed;   /* Must differ between askers. */
    uint32_t groups; /* So many are swept, from 0. With 0 it never multicasts. */
    bool payloads;
    const char *run; /* Only nodes of this run are asked. NULL for every run. */
} gb_asker_options;

/* Of the port it uses driver, unicast and multicast. Nodes answer to the address that those come
 * from. The caller joins the groups. The first step is due at once. */
gb_status gb_asker_create(const gb_asker_options *options, const gb_port *port, gb_asker **out,
                          gb_error *err);
void gb_asker_destroy(gb_asker *asker); /* Accepts NULL. */

/* Names where a node may take unicasts, now or later. It is asked with every sweep. */
gb_status gb_asker_add_peer(gb_asker *asker, const gb_address *address, gb_error *err);

/* Takes the payload of any UDP datagram, whoever it was for, and second copies too. */
void gb_asker_see(gb_asker *asker, uint64_t now_ns, const gb_address *from, const uint8_t *bytes,
                  size_t size);

/* As in ddm/core.h. */
uint64_t gb_asker_deadline_ns(const gb_asker *asker);
void gb_asker_step(gb_asker *asker, uint64_t now_ns);
gb_status gb_asker_health(const gb_asker *asker, gb_error *err);

/* Asks the nodes to finish their streams. Keep it running until it is done, which takes a round
 * trip, or a second longer than the last progress if a node does not answer. */
void gb_asker_stop(gb_asker *asker, uint64_t now_ns);
bool gb_asker_is_done(const gb_asker *asker);

typedef enum gb_asked_state {
    GB_ASKED_MISSING,   /* It was seen or told of, and nothing of its recording has come. */
    GB_ASKED_REFUSED,   /* Missing too: it has recording turned off. */
    GB_ASKED_BUSY,      /* Missing too: it serves as many askers as it can. */
    GB_ASKED_RECORDING, /* Its stream is under way. */
    GB_ASKED_SILENT,    /* It stopped answering before its stream was finished. */
    GB_ASKED_FINISHED,  /* Its stream came to the end. */
} gb_asked_state;

typedef struct gb_asked_node {
    gb_peer peer;
    uint32_t run_hash;
    gb_asked_state state;
    uint32_t gaps;
    uint64_t bytes; /* Of its recording so far. */
} gb_asked_node;

/* In the order met. A pointer lasts as long as the asker. */
size_t gb_asker_node_count(const gb_asker *asker);
const gb_asked_node *gb_asker_node_at(const gb_asker *asker, size_t index);

/* For people: what is wrong with a node's recording, as in "has recording turned off". NULL if
 * nothing is. */
const char *gb_asked_node_trouble(const gb_asked_node *node);

#endif
