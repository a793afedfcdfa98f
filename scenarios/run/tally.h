/* Checks each delivery of a run against the referee's answer. */
#ifndef GB_SCENARIOS_RUN_TALLY_H
#define GB_SCENARIOS_RUN_TALLY_H

#include <stdio.h>

#include "scenarios/run/scenario.h"

typedef struct gb_tally {
    const gb_scenario *scenario;
    FILE *deliveries;
    uint64_t *seen;       /* A bit for each relevant pair. */
    uint32_t *last_heard; /* By entity: its last delivered step, or GB_NO_STEP. */
    uint64_t delivered;
    uint64_t extra; /* Delivered, but not relevant or not for the first time. */

    size_t steps_counted; /* For the progress. */
    size_t updates_counted;
} gb_tally;

/* Writes each delivery to the stream, unless it is NULL. On GB_OK the caller frees *out. */
gb_status gb_tally_init(const gb_scenario *scenario, FILE *deliveries, gb_tally *out,
                        gb_error *err);
void gb_tally_free(gb_tally *tally);

/* A step that the script does not send is extra, and is not written. */
void gb_tally_add(gb_tally *tally, uint32_t step, uint32_t node);

/* Whether a relevant pair, by the referee's number for it, was delivered. */
bool gb_tally_has(const gb_tally *tally, size_t pair);

uint64_t gb_tally_missed(const gb_tally *tally);

gb_progress gb_tally_progress(gb_tally *tally, size_t steps_played);

#endif
