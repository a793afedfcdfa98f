/* A table whose rows have a name, some figures, and a bar that shows what makes up their total. */
#ifndef GB_PLOT_TABLE_H
#define GB_PLOT_TABLE_H

#include <stdbool.h>

#include "plot/ink.h"
#include "plot/page.h"

typedef struct gb_bar_part {
    const char *name;
    gb_ink ink;
} gb_bar_part;

typedef struct gb_bar_table {
    const char *title;
    const char *note; /* May be NULL. */
    const char *const *headings;
    size_t columns;
    size_t text_columns; /* These come first, and align to the left. */
    const gb_bar_part *parts;
    size_t part_count; /* With 0 there are no bars. */
    double full_bar;   /* The total that fills the column. A larger one is shown broken off. */
} gb_bar_table;

void gb_bar_table_begin(gb_page *page, const gb_bar_table *table);

/* Takes a cell for each column, and an amount for each part. */
void gb_bar_table_row(gb_page *page, const gb_bar_table *table, const char *const *cells,
                      const double *amounts, bool is_marked);

void gb_bar_table_end(gb_page *page, const gb_bar_table *table);

#endif
