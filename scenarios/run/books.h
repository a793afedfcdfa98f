/* What every kind of run does with its options at the start, and with its counts at the end. */
#ifndef GB_SCENARIOS_RUN_BOOKS_H
#define GB_SCENARIOS_RUN_BOOKS_H

#include "scenarios/run/run.h"

/* On the nodes' own clock: a network is no faster for a scenario being sped up. */
#define GB_LEAST_SETTLE_MS 50

/* The one that is given, or else one that suits the network. */
uint32_t gb_run_settle_ms(const gb_run_options *options);

/* On the nodes' own clock: the one that is given so, or else the scenario's at the run's pace. */
uint32_t gb_run_aru_period_ms(const gb_run_options *options);

/* Completes the nodes' settings to suit the network, and starts the result. */
gb_status gb_run_open_books(gb_run_options *options, gb_run_result *result, gb_error *err);

/* details may be NULL. False if memory is short. */
bool gb_run_add_node(gb_run_result *result, gb_run_details *details, uint32_t node,
                     const gb_actor_figures *figures, uint64_t peak_rate);
void gb_run_add_coordinator(gb_run_result *result, const gb_counters *counters);

/* Notes the settings that were used, and adds up the cost. */
void gb_run_close_books(const gb_run_options *options, gb_run_result *result);

#endif
