#include "batch/monte_carlo/sample_header.h"

#include <ctype.h>

#include "table/number.h"

#define LAST_HEADER_LINE 100

/* The command's own spelling of a placeholder, whatever its case, or NULL. */
static const char *find_placeholder(const gb_words *command, const char *name)
{
    char braced[GB_MAX_PARAM_NAME + 4];
    snprintf(braced, sizeof braced, "{%s}", name);
    const char *similar = NULL;
    for (size_t i = 0; i < command->count && *name; i++) {
        const char *exact = strstr(command->items[i], braced);
        if (exact) {
            return exact + 1;
        }
        similar = similar ? similar : strcasestr(command->items[i], braced);
    }
    return similar ? similar + 1 : NULL;
}

gb_sample_column gb_sample_column_headed(const char *heading, const gb_words *command)
{
    gb_sample_column column = {.is_text = strcasestr(heading, "(text)") != NULL};
    size_t size = 0;
    bool has_gap = false;
    for (const char *at = heading; *at && size <= GB_MAX_PARAM_NAME; at++) {
        const char *next = gb_skip_blanks(at);
        has_gap |= next > at;
        at = next;
        if (!*at || (size > 0 && strchr("([", *at))) {
            break;
        }
        if (ispunct((unsigned char)*at) && *at != '_') {
            has_gap = true;
            continue;
        }
        if (has_gap && size > 0 && size < GB_MAX_PARAM_NAME) {
            column.name[size++] = '_';
        }
        column.name[size++] = *at;
        has_gap = false;
    }
    const char *spelling = find_placeholder(command, column.name);
    if (spelling && !gb_param_name_fault(column.name)) {
        char respelt[sizeof column.name] = "";
        memcpy(respelt, spelling, size);
        if (!gb_param_name_fault(respelt)) { /* Seed stays apart from {seed}. */
            memcpy(column.name, respelt, size);
        }
    }
    return column;
}

typedef struct candidate {
    gb_place place;
    char separator;
    size_t width; /* 0 if the line cannot be a header. */
    size_t placeholders;
    bool has_only_names;
    bool fits_next_row; /* Both have the same columns, and more than one. */
    bool precedes_number;
} candidate;

static void look_below(gb_rows *rows, candidate *row)
{
    const size_t filled = gb_rows_filled_width(rows);
    if (gb_rows_next(rows) != GB_ROW_READ) {
        return;
    }
    row->fits_next_row =
        filled > 1 && rows->cells.count >= filled && gb_rows_filled_width(rows) <= filled;
    GB_EACH (const char *, cell, &rows->cells) {
        double number;
        row->precedes_number |= gb_parse_number(*cell, GB_DECIMAL_POINT, &number) ||
                                gb_parse_number(*cell, GB_DECIMAL_COMMA, &number);
    }
}

static candidate examine(gb_rows *rows, gb_place place, char separator, const gb_words *command)
{
    candidate row = {.place = place, .separator = separator, .has_only_names = true};
    gb_rows_seek(rows, place, separator);
    if (gb_rows_next(rows) != GB_ROW_READ || rows->start.line != place.line) {
        return row;
    }
    for (size_t i = 0; i < rows->cells.count && i <= GB_MAX_PARAMS; i++) {
        const gb_sample_column column = gb_sample_column_headed(rows->cells.items[i], command);
        row.placeholders += find_placeholder(command, column.name) != NULL;
        row.has_only_names &= !gb_is_digit(*column.name);
    }
    const bool is_comment = *rows->cells.items[0] == '#' && row.placeholders == 0;
    row.width = is_comment ? 0 : rows->cells.count;
    look_below(rows, &row);
    return row;
}

/* The first row that names the most placeholders, cut by the separator that gives most cells. Where
 * those do not tell, a row that does not fit the next gives way to names above numbers. */
static bool is_likelier(candidate next, candidate best)
{
    if (best.width == 0 || next.placeholders > best.placeholders) {
        return true;
    }
    if (next.place.line == best.place.line) {
        return next.width > best.width;
    }
    return next.placeholders == best.placeholders && !best.fits_next_row && next.fits_next_row &&
           next.has_only_names && next.precedes_number;
}

gb_sample_header gb_find_sample_header(gb_rows *rows, const gb_words *command)
{
    const gb_text *text = rows->text;
    gb_place place = {.line = 1};
    if (strncmp(text->items, "sep=", 4) == 0) { /* A hint for Excel. */
        place = gb_next_line(text, place);
    }
    candidate best = {.place = place, .separator = ','};
    size_t first_line = 0;
    for (; place.offset < text->count && place.line <= LAST_HEADER_LINE;
         place = gb_next_line(text, place)) {
        const char *line = text->items + place.offset;
        const bool is_bare = strchr("\r\n", line[strspn(line, ",;\t| \"")]);
        for (const char *separator = ",;\t|"; *separator && !is_bare; separator++) {
            const candidate next = examine(rows, place, *separator, command);
            if (next.width > 0 && is_likelier(next, best)) {
                best = next;
                first_line = first_line ? first_line : place.line;
            }
        }
    }
    return (gb_sample_header){.place = best.place,
                              .separator = best.separator,
                              .title_line = first_line < best.place.line ? first_line : 0};
}
