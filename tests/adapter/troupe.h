/* Executors of one scenario, alone or on the virtual network. */
#ifndef GB_TESTS_ADAPTER_TROUPE_H
#define GB_TESTS_ADAPTER_TROUPE_H

#include <string.h>

#include "base/numbers.h"
#include "guardband/executor.h"
#include "netsim/federation.h"
#include "support/testing.h"

#define FEDERATION "troupe"

typedef struct script {
    void (*describe)(gb_executor *executor, const void *argument);
    const void *argument;
    const gb_space *space;
    double lookahead;
    uint64_t seed;
} script;

/* Those of several executors add up. */
typedef struct outcome {
    uint64_t events;
    uint64_t digest;
    uint64_t entities;
    uint64_t records;
    uint64_t record_digest;
} outcome;

typedef struct player {
    gb_executor *executor;
    gb_rti *rti;
    uint32_t host;
    outcome recorded;
    char warnings[1024];
    gb_status status; /* Of its last run. */
    gb_error error;
} player;

/* The player must stay where it is. */
void cast(player *who, const script *play, uint32_t threads);
gb_executor_federation federation_for(const player *who, uint32_t rank, uint32_t executors);

/* Adds what it has done since its start, and stops it. */
void bow(player *who, outcome *total);

outcome perform_alone(const script *play, double until);
void assert_same_outcome(outcome found, outcome expected);

typedef struct troupe {
    /* Set these before opening it. */
    gb_netsim_options network;
    const char *filter;
    uint32_t threads;   /* Default 1. */
    uint32_t federates; /* Default: the executors. */

    gb_netsim *net;
    uint32_t coordinator;
    player players[8];
    uint32_t count;

    /* Called between the executors' turns. May be NULL. */
    void (*interlude)(struct troupe *all);
    void *context;
} troupe;

void open_troupe(troupe *all);
void close_troupe(troupe *all);
gb_rti *connect_host(troupe *all, uint32_t *host);
void create_empty_federation(gb_rti *rti, gb_time_type time_type);

/* An executor on a new host, which has yet to start. */
player *add_player(troupe *all, const script *play, uint32_t rank, uint32_t executors);

/* Opens the troupe, and starts so many. */
void start_troupe(troupe *all, const script *play, uint32_t executors);

#define SITS_OUT (-1.0)

/* Runs each to its own time, with calls only while a callback waits, until all have ended or so
 * many seconds have passed. Each then has its status. */
void play_for(troupe *all, const double *until, double seconds);

/* They all reach the time. */
void play_until(troupe *all, double until);

outcome stop_troupe(troupe *all);
gb_counters traffic_of(const troupe *all);

#endif
