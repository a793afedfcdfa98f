/* The tables of a Monte Carlo summary, cell by cell, for the terminal and the report alike. */
#ifndef GB_CLI_SUMMARY_TABLES_H
#define GB_CLI_SUMMARY_TABLES_H

#include "cli/estimates.h"

#define GB_SUMMARY_MAX_SHOWN 12

typedef enum gb_summary_part {
    GB_PART_RESULTS,
    GB_PART_BREAKDOWN,
    GB_PART_SAMPLES,
    GB_PART_DIFFERENCES
} gb_summary_part;

typedef struct gb_summary_table {
    const gb_batch_summary *summary;
    gb_summary_part part;
    const gb_breakdown *breakdown; /* For that part. */
    const size_t *shown;           /* For all parts but the first: the result of each column. */
    size_t shown_count;            /* Up to the limit above. */
} gb_summary_table;

/* Row 0 has the headings, and is counted. Column 0 is text, and the others are figures. */
size_t gb_summary_rows(const gb_summary_table *table);
size_t gb_summary_columns(const gb_summary_table *table);
gb_sentence gb_summary_cell(const gb_summary_table *table, size_t row, size_t column);
gb_sentence gb_summary_title(const gb_summary_table *table);

#endif
