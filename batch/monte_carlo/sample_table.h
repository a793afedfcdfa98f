/* A table of samples: a column for each parameter, and a row for each sample. */
#ifndef GB_BATCH_MONTE_CARLO_SAMPLE_TABLE_H
#define GB_BATCH_MONTE_CARLO_SAMPLE_TABLE_H

#include "batch/params.h"
#include "table/text.h"

typedef struct gb_sample_column {
    char name[GB_MAX_PARAM_NAME + 2]; /* With room to tell that it is too long. */
    bool is_text;                     /* Its heading says so. */
    GB_ARRAY(size_t) cells;           /* By row: where each starts in the table's bytes. */
} gb_sample_column;

/* One of all zeros has no rows. */
typedef struct gb_sample_table {
    GB_ARRAY(gb_sample_column) columns; /* The parameters. */
    GB_ARRAY(size_t) lines;             /* Of each row. */
    GB_ARRAY(uint32_t) repeats;         /* By row, if there is a column of that name. */
    GB_ARRAY(uint32_t) workers;         /* The same, of the column "worker". */
    gb_text bytes;
    gb_words warnings;
} gb_sample_table;

/* The command's placeholders help to find the header. Free *out, also on failure. */
gb_status gb_sample_table_read(const gb_kept_file *file, const gb_words *command,
                               gb_sample_table *out, gb_error *err);
void gb_sample_table_free(gb_sample_table *table);

static inline const char *gb_sample_cell(const gb_sample_table *table,
                                         const gb_sample_column *column, size_t row)
{
    return table->bytes.items + column->cells.items[row];
}

/* Sets a cell, or adds the next. The text lies outside the table. False when memory runs out. */
bool gb_sample_cell_set(gb_sample_table *table, gb_sample_column *column, size_t row,
                        const char *text);

#endif
