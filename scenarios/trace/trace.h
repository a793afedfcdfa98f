/* A trace in memory: position reports in whole metres, in time order. */
#ifndef GB_SCENARIOS_TRACE_TRACE_H
#define GB_SCENARIOS_TRACE_TRACE_H

#include <stdint.h>

#include "base/array.h"

/* So that any two positions, and any position and range, fit a routing space. */
#define GB_TRACE_MAX_METRES 1000000000
#define GB_TRACE_MAX_ROWS 1000000000
/* From the first row to the last: a century, which fits a clock in nanoseconds. */
#define GB_TRACE_MAX_SPAN_MS INT64_C(3155760000000)

#define GB_TRACE_MAX_LIFETIME_MS 16000000
#define GB_TRACE_MAX_EXERCISE 255

/* Moves an entity and sends one update. The entity senses |dx| <= range and |dy| <= range.
 * Its node and its range may differ from row to row. */
typedef struct gb_trace_row {
    int64_t time_ms;
    uint32_t entity;
    uint32_t node;
    int32_t x;
    int32_t y;
    uint32_t range;

    /* The entity departs so long after this row, unless it has another by then. It senses nothing
     * from that instant until its next row. 0 if it stays. */
    uint32_t lifetime_ms : 24;

    /* Only entities of one exercise sense each other. An entity keeps its exercise. */
    uint32_t exercise : 8;
} gb_trace_row;

typedef GB_ARRAY(char *) gb_names;

/* Has at least one row, and at most one for an entity at an instant. Every name is used by a row.
 * It owns its rows and names. */
typedef struct gb_trace {
    GB_ARRAY(gb_trace_row) rows;
    gb_names entities; /* UTF-8, by gb_trace_row.entity */
    gb_names nodes;
} gb_trace;

/* Rounds it into the range from 1 to GB_TRACE_MAX_LIFETIME_MS. */
void gb_trace_set_lifetime(gb_trace_row *row, int64_t lifetime_ms);

void gb_trace_free(gb_trace *trace);

#endif
