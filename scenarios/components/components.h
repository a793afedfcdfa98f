/* Runs a scenario of components: on one executor, or on a federation with one for each node. */
#ifndef GB_SCENARIOS_COMPONENTS_COMPONENTS_H
#define GB_SCENARIOS_COMPONENTS_COMPONENTS_H

#include "guardband/executor.h"
#include "scenarios/federation/federation.h"

/* Of the durations, lookaheads and delays that a user gives. */
#define GB_LEAST_SECONDS 1e-12
#define GB_MOST_SECONDS 1e12

#define GB_MAX_COMPONENT_NODES 65535

typedef struct gb_component_plan {
    /* Adds the components, populations and wires. Each node calls it, perhaps in a fork. */
    gb_status (*describe)(const void *scenario, gb_executor *executor, gb_error *err);
    const void *scenario;

    /* The runner sets on_record and its context. With no threads given, the nodes of a host share
     * its cores. */
    gb_executor_options executor;
    double duration; /* Every event before this time runs. */
    uint32_t nodes;  /* 0 runs it alone, with no federation and no network. */
    double pace;     /* On nodes, the most time to a second of the network's clock. 0 is any. */

    /* Both are called in the caller's process, and may be NULL. Records come in each node's order,
     * with the nodes mixed, and may be of any size. False means that memory is short. */
    bool (*hear)(void *listener, const gb_record *record);
    void (*warn)(uint32_t node, const char *message);
    void *listener;
} gb_component_plan;

typedef struct gb_component_result {
    /* Summed over the nodes, but for these. Threads and windows are the most of any node. Computing
     * and waiting are the mean of all threads, and a node waits whenever it does not compute. */
    gb_executor_totals totals;

    /* From when every entity has been created, and the nodes have met, until the last event. */
    uint64_t wall_ns;
    uint64_t network_ns; /* Alone, 0. */

    gb_run_result run; /* Alone, all zeros. */
} gb_component_result;

/* Uses the options' seed and observer, and on nodes all that gb_run_federation does. */
gb_status gb_run_components(const gb_component_plan *plan, const gb_run_options *options,
                            gb_component_result *out, gb_error *err);

/* Runs one of the plan's nodes in this process, as gb_run_federation_node does. */
gb_status gb_run_components_node(const gb_component_plan *plan, uint32_t node,
                                 const gb_run_options *options, gb_component_result *out,
                                 gb_error *err);

#endif
