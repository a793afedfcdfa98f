/* Walks a text row by row, with libcsv to split the cells, and keeps count of lines. */
#ifndef GB_TABLE_ROWS_H
#define GB_TABLE_ROWS_H

#include <csv.h>

#include "table/text.h"

#define GB_ROW_MAX_BYTES (1 << 20)

/* The start of a line. */
typedef struct gb_place {
    size_t offset;
    size_t line;
} gb_place;

typedef enum gb_row_outcome {
    GB_ROW_READ,
    GB_ROW_END,
    GB_ROW_OPEN_QUOTE,
    GB_ROW_TOO_LONG,
    GB_ROW_HOLDS_NUL,
    GB_ROW_NO_MEMORY
} gb_row_outcome;

typedef struct gb_rows {
    /* Of the latest row. Cells lose their quotes, and the spaces outside them. */
    GB_ARRAY(const char *) cells;
    gb_place start;
    gb_place next;

    const gb_text *text;
    struct csv_parser parser;
    char *cell_bytes;
    size_t cell_bytes_used;
    bool has_content;
    bool ended;
    gb_row_outcome outcome;
} gb_rows;

/* Borrows the text. False when memory runs out; close it either way. */
bool gb_rows_open(gb_rows *rows, const gb_text *text);
void gb_rows_close(gb_rows *rows);

void gb_rows_seek(gb_rows *rows, gb_place place, char separator);

/* Reads the next row that has something in a cell. After a failure, only seeking is of use. */
gb_row_outcome gb_rows_next(gb_rows *rows);

/* Explains the latest outcome. GB_OK where that was a row or the end. */
gb_status gb_rows_status(const gb_rows *rows, const gb_source *source);

gb_place gb_next_line(const gb_text *text, gb_place place);

/* The cells up to the last that has something in it. */
size_t gb_rows_filled_width(const gb_rows *rows);

/* "" where the row is too short. */
static inline const char *gb_rows_cell(const gb_rows *rows, size_t index)
{
    return index < rows->cells.count ? rows->cells.items[index] : "";
}

#endif
