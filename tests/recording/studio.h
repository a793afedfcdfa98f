/* Nodes that make random calls on the virtual network, captures that record them, and a log of the
 * calls to hold a recording against. */
#ifndef GB_TESTS_RECORDING_STUDIO_H
#define GB_TESTS_RECORDING_STUDIO_H

#include "base/numbers.h"
#include "base/random.h"
#include "ddm/recording/asker.h"
#include "ddm/recording/journal.h"
#include "netsim/faults.h"
#include "support/testing.h"

enum {
    GROUPS = 64,
    SIDE = 1000,
    MOST_REGIONS = 6,
    MOST_PLAYERS = 4,
    MOST_BYTES = 1 << 20,
};

#define LATENCY_NS (2 * GB_MILLISECOND)

/* Entries with no payload: a send's bytes follow from its key. */
typedef GB_ARRAY(gb_entry) entries;

typedef struct player {
    uint32_t host;
    gb_node_id id;
    entries calls;
    entries regions; /* That it has now, as creates. */
} player;

typedef struct filed {
    uint64_t time_ns;
    gb_address from;
    uint8_t *bytes;
    size_t size;
} filed;

typedef struct capture {
    uint32_t host;
    gb_asker *asker;
    GB_ARRAY(filed) file;
} capture;

typedef struct studio {
    gb_netsim *net;
    gb_rng rng;
    gb_node_options options; /* Of the next player. */
    player players[MOST_PLAYERS];
    size_t player_count;
} studio;

studio open_studio(const char *filter, uint64_t seed);
void close_studio(studio *self);

player *add_player(studio *self, const gb_host_setup *setup); /* The setup may be NULL. */
gb_core *core_of(const studio *self, const player *who);

void create_region(studio *self, player *who, gb_region_kind kind);
void move_region(studio *self, player *who, size_t position);
void delete_region(studio *self, player *who, size_t position);
void send_through(studio *self, player *who, size_t position, uint32_t size);

void pass(studio *self, uint64_t duration_ns);

/* Every player makes a random call each 10 ms. */
void play(studio *self, uint64_t duration_ns);

/* It joins and sweeps so many groups. The network owns it. */
capture *start_capture(studio *self, uint32_t groups, bool payloads);
void list_host(capture *in, uint32_t host);
void stop_capture(studio *self, capture *of);
const gb_asked_node *asked(const capture *by, const player *who);

typedef struct take {
    gb_journal_node node;
    entries calls;    /* Creates, moves, deletes and sends outside snapshots. */
    entries snapshot; /* Those in them. */
    entries regions;  /* After the last entry. */
    char notes[64];   /* Each note, then its payload if it has one, then a space. */
    bool has_left;
    size_t payloads;
} take;

/* Reads a file, fails if any node's entries break the journal's promises, and gives one node's. A
 * file that is trusted must have the right payloads too. */
take read_take(const capture *from, gb_node_id node, bool is_trusted);
void free_take(take *self);

/* The recorded calls are the last so many that were made, each later by lag_ns at most. */
void assert_calls_match(const take *recorded, const player *who, size_t count, uint64_t lag_ns);
void assert_same_regions(const entries *recorded, const entries *real);

#endif
