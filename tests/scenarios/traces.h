/* Traces to run, and the plainest way to judge them. */
#ifndef GB_TESTS_SCENARIOS_TRACES_H
#define GB_TESTS_SCENARIOS_TRACES_H

#include "base/numbers.h"
#include "scenarios/run/run.h"
#include "support/testing.h"

/* Appends a row, and names its entity and node, and all before them, by their numbers. */
void add_row(gb_trace *trace, gb_trace_row row);

/* Entities that appear late, share instants, creep, jump, change their range and change their node,
 * in a square that reaches so far from 0. */
gb_trace unruly_trace(uint64_t seed, int32_t reach);

gb_trace battle_trace(uint32_t tanks, uint32_t side_metres, double duration_s);

/* Sets is_relevant[node] for a row, by looking at every row up to the end of its instant. */
void judge_by_brute_force(const gb_trace *trace, size_t row, bool *is_relevant);

/* Compiles the trace, and prepares the script. */
typedef struct staged_trace {
    gb_script script;
    gb_scenario scenario;
} staged_trace;

void stage_trace(const gb_trace *trace, staged_trace *out);
void free_staged_trace(staged_trace *staged);

gb_run_options options_for(const char *filter);
gb_run_result run_trace(const gb_trace *trace, const gb_run_options *options);

#endif
