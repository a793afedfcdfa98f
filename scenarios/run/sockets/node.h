/* One node of a run on real sockets, in a process of its own, and what it shares with the rest. */
#ifndef GB_SCENARIOS_RUN_SOCKETS_NODE_H
#define GB_SCENARIOS_RUN_SOCKETS_NODE_H

#include <stdatomic.h>

#include "scenarios/run/network.h"
#include "scenarios/run/sockets/venue.h"

/* Nodes pass on their news in batches, within about this long. */
#define GB_DELIVERY_DELAY_NS (60 * GB_MILLISECOND)

/* A delivery or a notice. */
typedef struct gb_news {
    uint32_t node;
    uint32_t step;
    gb_notice_kind kind; /* 0 for a delivery. */
    uint32_t peer;
    uint64_t time_ns; /* Of a notice, on the host's clock. */
} gb_news;

/* The parent reads this once the node's process has ended. */
typedef struct gb_node_report {
    _Atomic uint64_t id; /* For other nodes to read, from when it opens. */
    gb_error failure;
    gb_actor_figures figures;
    uint64_t peak_rate;
    uint64_t most_late_ns;
} gb_node_report;

/* In memory that all the processes share. */
typedef struct gb_board {
    _Atomic uint64_t start_ns; /* When the first step is due. Set before the gate opens. */
    _Atomic uint64_t leave_ns; /* GB_NEVER until every node has played and flushed its steps. */
    _Atomic uint32_t playing;  /* Nodes that have not. */
    gb_node_report reports[];
} gb_board;

typedef struct gb_node_task {
    const gb_run_job *job;
    const gb_venue *venue;
    gb_board *board;
    uint32_t node;
    const char *coordinator; /* Its address, if there is one. */
    int news_fd;             /* A pipe. */
} gb_node_task;

/* Plays the node's steps at their times, through a public API, and fills in its report. */
gb_status gb_play_node(const gb_node_task *task);

#endif
