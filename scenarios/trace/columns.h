/* Tells from a row of headings which column holds what. */
#ifndef GB_SCENARIOS_TRACE_COLUMNS_H
#define GB_SCENARIOS_TRACE_COLUMNS_H

#include "scenarios/trace/options.h"
#include "table/heading.h"
#include "table/rows.h"

typedef struct gb_column {
    bool found;
    size_t index;
    gb_excerpt heading;
    gb_unit unit;
    bool is_guess;    /* Only the heading's last word fits, or it is another role's. */
    gb_excerpt rival; /* The next best heading, or "". */
    bool is_tied;     /* The rival fits as well. */
} gb_column;

/* Of the pairs x, y and lat, lon, at most one is found. */
typedef struct gb_columns {
    gb_column of[GB_ROLE_COUNT];
    bool geographic;
    bool has_both_positions;
    gb_trace_role east; /* x or lon */
    gb_trace_role north;
} gb_columns;

void gb_columns_match(const gb_rows *header, const gb_trace_options *options, gb_columns *out);

/* How many are found of the four that every trace has: time, entity and two of position. */
unsigned gb_columns_score(const gb_columns *columns);
#define GB_COLUMNS_FULL_SCORE 4

/* Rejects columns that make no trace, and warns of choices that the user may not share. */
gb_status gb_columns_check(const gb_source *source, const gb_rows *header,
                           const gb_trace_options *options, const gb_columns *columns);

gb_quantity gb_role_quantity(gb_trace_role role);

#endif
