#include "table/rows.h"

#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "table/encoding.h"
#include "table/number.h"

enum {
    CELL_GROWTH = 1 << 14 /* libcsv grows its buffer in even steps. */
};

bool gb_rows_open(gb_rows *rows, const gb_text *text)
{
    *rows = (gb_rows){.text = text, .next = {.line = 1}};
    csv_init(&rows->parser, 0);
    /* Each cell's terminator takes the place of its separator, or of a line end that is added. */
    rows->cell_bytes = malloc(GB_MIN(text->count, GB_ROW_MAX_BYTES) + 2);
    return rows->cell_bytes != NULL;
}

void gb_rows_close(gb_rows *rows)
{
    csv_free(&rows->parser);
    free(rows->cell_bytes);
    GB_ARRAY_FREE(&rows->cells);
}

void gb_rows_seek(gb_rows *rows, gb_place place, char separator)
{
    csv_free(&rows->parser);
    csv_init(&rows->parser, 0);
    csv_set_delim(&rows->parser, (unsigned char)separator);
    csv_set_blk_size(&rows->parser, CELL_GROWTH);
    rows->next = place;
}

gb_place gb_next_line(const gb_text *text, gb_place place)
{
    const char *end = text->items + text->count;
    const char *at = text->items + place.offset;
    at += strcspn(at, "\r\n");
    while (at < end && !*at) {
        at += 1 + strcspn(at + 1, "\r\n");
    }
    if (at < end) {
        at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
    }
    return (gb_place){.offset = (size_t)(at - text->items), .line = place.line + 1};
}

static void take_cell(void *bytes, size_t size, void *context)
{
    gb_rows *rows = context;
    const char *text = bytes;
    /* Fixed-width exports pad their text with NULs. */
    while (size > 0 && text[size - 1] == '\0') {
        size--;
    }
    char *cell = rows->cell_bytes + rows->cell_bytes_used;
    for (size_t i = 0; i < size; i++) {
        cell[i] = text[i];
        if (!text[i]) {
            rows->outcome = GB_ROW_HOLDS_NUL;
        }
    }
    cell[size] = '\0';
    rows->cell_bytes_used += size + 1;
    rows->has_content = rows->has_content || *gb_skip_blanks(cell);
    if (!GB_PUSH(&rows->cells, cell)) {
        rows->outcome = GB_ROW_NO_MEMORY;
    }
}

static void end_row(__attribute__((unused)) int terminator, void *context)
{
    gb_rows *rows = context;
    rows->ended = true;
}

static void parse(gb_rows *rows, const char *bytes, size_t size)
{
    if (csv_parse(&rows->parser, bytes, size, take_cell, end_row, rows) != size) {
        bool is_syntax = csv_error(&rows->parser) == CSV_EPARSE;
        rows->outcome = is_syntax ? GB_ROW_OPEN_QUOTE : GB_ROW_NO_MEMORY;
    }
}

static void parse_line(gb_rows *rows)
{
    size_t from = rows->next.offset;
    if (from == rows->text->count) {
        rows->outcome = from == rows->start.offset ? GB_ROW_END : GB_ROW_OPEN_QUOTE;
        return;
    }
    rows->next = gb_next_line(rows->text, rows->next);
    if (rows->next.offset - rows->start.offset > GB_ROW_MAX_BYTES) {
        rows->outcome = from == rows->start.offset ? GB_ROW_TOO_LONG : GB_ROW_OPEN_QUOTE;
        return;
    }
    /* A stray quote within one line, as in 5" gun, is harmless. Over several lines it could
     * swallow rows, so there the rules are strict. */
    bool strict = from != rows->start.offset;
    csv_set_opts(&rows->parser, strict ? CSV_REPALL_NL | CSV_STRICT : CSV_REPALL_NL);
    parse(rows, rows->text->items + from, rows->next.offset - from);
    if (rows->outcome == GB_ROW_READ && !rows->ended && rows->next.offset == rows->text->count) {
        parse(rows, "\n", 1);
    }
}

gb_row_outcome gb_rows_next(gb_rows *rows)
{
    rows->outcome = GB_ROW_READ;
    rows->has_content = false;
    while (rows->outcome == GB_ROW_READ && !rows->has_content) {
        rows->start = rows->next;
        rows->cells.count = 0;
        rows->cell_bytes_used = 0;
        rows->ended = false;
        while (rows->outcome == GB_ROW_READ && !rows->ended) {
            parse_line(rows);
        }
    }
    return rows->outcome;
}

size_t gb_rows_filled_width(const gb_rows *rows)
{
    size_t width = rows->cells.count;
    while (width > 0 && !*gb_skip_blanks(rows->cells.items[width - 1])) {
        width--;
    }
    return width;
}

gb_status gb_rows_status(const gb_rows *rows, const gb_source *source)
{
    switch (rows->outcome) {
    case GB_ROW_OPEN_QUOTE:
        return gb_reject(source, rows->start.line,
                         "a cell opens with a quote and does not end with one; close it, and "
                         "write a quote inside it as \"\"");
    case GB_ROW_TOO_LONG:
        return gb_reject(source, rows->start.line,
                         "the row is over the limit of %d MiB; end each row with a line break",
                         GB_ROW_MAX_BYTES >> 20);
    case GB_ROW_HOLDS_NUL:
        return gb_reject(source, rows->start.line,
                         "a cell holds a NUL byte, so the file is damaged or not text; remove the "
                         "row, or %s",
                         gb_encoding_remedy(source));
    case GB_ROW_NO_MEMORY:
        return gb_fail_no_memory(source->err);
    case GB_ROW_READ:
    case GB_ROW_END:
        break;
    }
    return GB_OK;
}
