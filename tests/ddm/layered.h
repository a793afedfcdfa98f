/* Nodes with a layer like the RTI on the virtual network, and brute force's checks of its promises.
 * Sets of hosts are a bit each. */
#ifndef GB_TESTS_DDM_LAYERED_H
#define GB_TESTS_DDM_LAYERED_H

#include "base/numbers.h"
#include "base/random.h"
#include "ddm/layer.h"
#include "ddm/routing/scale.h"
#include "netsim/faults.h"
#include "support/testing.h"

#define LAYERED_MAX_HOSTS 64
#define LAYERED_SETTLE (50 * GB_MILLISECOND)

typedef struct layered_region {
    uint32_t host;
    uint64_t handle;
    gb_box box;
    uint64_t placed_ns;
    uint64_t near; /* Of an object: the hosts of its latest list. */
    bool is_anchored;
} layered_region;

typedef struct layered_message {
    uint32_t host;
    size_t size;
    uint64_t owed;
    uint64_t delivered;
} layered_message;

typedef struct layered {
    gb_netsim *net;
    gb_node_options options;
    gb_host_setup setup;
    gb_rng rng;
    uint32_t hosts;
    uint64_t gone;
    const gb_core *cores[LAYERED_MAX_HOSTS];
    gb_peer peers[LAYERED_MAX_HOSTS];
    GB_ARRAY(layered_region) sensors;
    GB_ARRAY(layered_region) objects;
    GB_ARRAY(layered_message) messages;
    gb_peers near;

    /* By sender and then receiver: the number of the last reliable message, plus 1. */
    uint64_t reliable_through[LAYERED_MAX_HOSTS][LAYERED_MAX_HOSTS];
    uint64_t notices[LAYERED_MAX_HOSTS]; /* A bit for each kind. */
} layered;

/* A plane, with its side. */
layered *layered_begin(const char *filter, uint32_t side, gb_netsim_options network);
void layered_end(layered *run);

uint32_t layered_add_host(layered *run);
gb_core *layered_core(layered *run, uint32_t host);
uint64_t layered_now_ns(const layered *run);
gb_box layered_square(const layered *run, double x, double y, uint32_t reach);

/* Sensors are subscriptions, and objects are tracked regions. Both are known by their places. */
size_t layered_add_sensor(layered *run, uint32_t host, gb_box box);
void layered_move_sensor(layered *run, size_t sensor, gb_box box);
size_t layered_add_object(layered *run, uint32_t host, gb_box box);

/* Lifts any anchor, and tells each host that has come near or gone. */
void layered_move_object(layered *run, size_t object, gb_box box);
void layered_anchor(layered *run, size_t object);

/* Fills in the peers, and sends at least 8 bytes. They are owed to the named hosts. */
gb_status layered_send(layered *run, uint32_t host, gb_dispatch dispatch, uint64_t named,
                       size_t size);

/* It is owed to the named hosts, and to those that brute force finds. */
void layered_update(layered *run, size_t object, gb_transport transport, uint64_t named,
                    size_t size);

/* The other hosts with a sensor on an object, which has been there since at least a given time. */
uint64_t layered_sensing(const layered *run, size_t object, uint64_t since_ns);

/* Runs the network on, and answers approaches. A time of 0 settles the present instant. */
void layered_wait(layered *run, uint64_t duration_ns);

/* Pairs of a message and a host that is owed it and lacks it. */
uint64_t layered_missing(const layered *run);

/* The cells of the layout that a host follows. It must have a sensor. */
gb_scale layered_cells(layered *run, uint32_t host);

/* Messages, joins and leaves, by the network's count. */
uint64_t layered_cost(const layered *run);

static inline uint64_t host_bit(uint32_t host)
{
    return UINT64_C(1) << host;
}

#endif
