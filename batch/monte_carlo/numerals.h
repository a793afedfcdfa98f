/* Models read 1234.5, and spreadsheets may write 1.234,5 or 1,234.50. */
#ifndef GB_BATCH_MONTE_CARLO_NUMERALS_H
#define GB_BATCH_MONTE_CARLO_NUMERALS_H

#include "batch/monte_carlo/sample_table.h"

/* Whether the text is a finite number as programs write it. */
bool gb_read_plain_number(const char *text, double *value);

/* In columns that are mostly numbers, rewrites those that are not plain. Refuses cells in doubt,
 * and rows of units or totals. The table has a row and a column. */
gb_status gb_settle_numerals(const gb_source *source, char separator, gb_sample_table *table);

#endif
