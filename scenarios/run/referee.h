/* Works out who must receive each update of a script. It shares no code with the filters that it
 * judges, and sees the whole script, as no node does. */
#ifndef GB_SCENARIOS_RUN_REFEREE_H
#define GB_SCENARIOS_RUN_REFEREE_H

#include "scenarios/run/progress.h"
#include "scenarios/script/script.h"

#define GB_MAX_RELEVANT_PAIRS 2000000000

/* The pairs of a step and a node that it is relevant to, numbered by step and then by node. */
typedef struct gb_relevance {
    uint32_t *first_pair; /* By step, and one more for the end. */
    GB_ARRAY(uint32_t) nodes;
    uint64_t ideal_cost;
} gb_relevance;

/* On GB_OK the caller frees *out; otherwise it is empty. */
gb_status gb_referee_judge(const gb_script *script, gb_observer observer, gb_relevance *out,
                           gb_error *err);

/* False if the step is not relevant to the node. */
bool gb_relevance_find(const gb_relevance *relevance, size_t step, uint32_t node, size_t *pair);

void gb_relevance_free(gb_relevance *relevance);

#endif
