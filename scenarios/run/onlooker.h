/* One who follows a run on the virtual network step by step, and changes nothing in it. */
#ifndef GB_SCENARIOS_RUN_ONLOOKER_H
#define GB_SCENARIOS_RUN_ONLOOKER_H

#include "netsim/virtual.h"

typedef struct gb_onlooker {
    void *context;
    const gb_probe *probe; /* For every core. */

    /* Before the step's move, and again before its send. */
    void (*playing)(void *context, size_t step);

    /* After each instant, with the number of steps that have been played. */
    void (*played)(void *context, const gb_netsim *net, size_t steps);
} gb_onlooker;

#endif
