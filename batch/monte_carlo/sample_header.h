/* Which row of a table of samples is its header, and what parameters that names. */
#ifndef GB_BATCH_MONTE_CARLO_SAMPLE_HEADER_H
#define GB_BATCH_MONTE_CARLO_SAMPLE_HEADER_H

#include "batch/monte_carlo/sample_table.h"
#include "table/rows.h"

typedef struct gb_sample_header {
    gb_place place;
    char separator;
    size_t title_line; /* The first above it that is neither empty nor a comment, or 0. */
} gb_sample_header;

/* Leaves the rows at any place. */
gb_sample_header gb_find_sample_header(gb_rows *rows, const gb_words *command);

/* "Top speed (m/s)" is Top_speed, or top_speed if the command says so. The name is not checked. */
gb_sample_column gb_sample_column_headed(const char *heading, const gb_words *command);

#endif
