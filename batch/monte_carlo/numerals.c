#include "batch/monte_carlo/numerals.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <math.h>

#include "table/heading.h"
#include "table/number.h"

/* What a column's cells show. */
typedef struct evidence {
    size_t numbers;
    size_t words;
    size_t last_word_row;
    bool needs_point; /* Some cell is a number with that decimal mark alone. */
    bool needs_comma;
} evidence;

bool gb_read_plain_number(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return *text && !*end && !text[strspn(text, "0123456789+-.eE")] && isfinite(*value);
}

static bool is_in_list(const char *cell, const char *list)
{
    return gb_place_in_list(gb_parse_heading(cell, GB_QUANTITY_NONE).name, list) > 0;
}

/* Such as "auto", which a model may take in place of a number. */
static bool is_keyword(const char *cell)
{
    const char *at = cell;
    while (isalpha((unsigned char)*at) || (at > cell && (*at == '_' || *at == '-'))) {
        at++;
    }
    return at > cell && !*at && !is_in_list(cell, "na nan null");
}

/* U+FF10 to U+FF19, as East Asian keyboards type them. */
static bool starts_with_wide_digit(const char *cell)
{
    return strncmp(cell, "\xef\xbc", 2) == 0 && (unsigned char)cell[2] >= 0x90 &&
           (unsigned char)cell[2] <= 0x99;
}

/* 192.168.100.200 would pass for a number with grouped thousands. */
static bool is_address(const char *cell)
{
    struct in_addr address;
    return inet_pton(AF_INET, cell, &address) == 1;
}

static evidence examine(const gb_sample_table *table, const gb_sample_column *column)
{
    evidence seen = {0};
    for (size_t row = 0; row < column->cells.count && !column->is_text; row++) {
        const char *cell = gb_sample_cell(table, column, row);
        double value;
        const bool fits_point = gb_parse_number(cell, GB_DECIMAL_POINT, &value);
        const bool fits_comma =
            gb_parse_number(cell, GB_DECIMAL_COMMA, &value) && !is_address(cell);
        const bool is_number = fits_point || fits_comma || starts_with_wide_digit(cell);
        seen.numbers += is_number;
        seen.needs_point |= fits_point && !fits_comma;
        seen.needs_comma |= fits_comma && !fits_point;
        if (!is_number && *gb_skip_blanks(cell)) {
            seen.words++;
            seen.last_word_row = row;
        }
    }
    return seen;
}

static bool is_numeric(evidence seen)
{
    return seen.numbers > seen.words;
}

static gb_decimal_mark mark_of(evidence seen)
{
    return seen.needs_point == seen.needs_comma ? GB_DECIMAL_UNKNOWN
           : seen.needs_point                   ? GB_DECIMAL_POINT
                                                : GB_DECIMAL_COMMA;
}

/* False where the cell can be read in two ways: 1,500 as 1.5 or 1500, or "1,5" as a list. */
static bool read_numeral(const char *cell, gb_decimal_mark mark, char separator, double *value)
{
    for (const char *space = cell; (space = strchr(space, ' ')); space++) {
        if (space > cell && gb_is_digit(space[-1]) && gb_is_digit(space[1]) &&
            mark != GB_DECIMAL_COMMA) {
            return false;
        }
    }
    if (mark != GB_DECIMAL_UNKNOWN) {
        const bool may_be_list = mark == GB_DECIMAL_COMMA && separator == ',' && strchr(cell, ',');
        return !may_be_list && gb_parse_number(cell, mark, value);
    }
    double with_comma;
    return gb_parse_number(cell, GB_DECIMAL_POINT, value) &&
           ((separator != ';' && !strchr(cell, ',')) ||
            !gb_parse_number(cell, GB_DECIMAL_COMMA, &with_comma) || with_comma == *value);
}

/* Whole numbers in groups look like lists and labels: "1,200,300", 2_001. */
static bool may_be_text(const char *cell, gb_decimal_mark mark)
{
    const char *first_break = cell + strspn(cell, "0123456789");
    return first_break > cell && strpbrk(first_break, "0123456789") &&
           !strchr(cell, mark == GB_DECIMAL_COMMA ? ',' : '.');
}

static gb_status settle_column(const gb_source *source, char separator, gb_decimal_mark mark,
                               gb_sample_table *table, gb_sample_column *column)
{
    bool has_warned = false;
    for (size_t row = 0; row < column->cells.count; row++) {
        const char *cell = gb_sample_cell(table, column, row);
        double value;
        double plain;
        if (!*gb_skip_blanks(cell)) {
            return gb_reject(source, table->lines.items[row],
                             "the number for %s is missing; fill it in, or head the column "
                             "\"%s (text)\" to pass an empty value",
                             column->name, column->name);
        }
        if (is_keyword(cell)) {
            continue;
        }
        if (!gb_parse_number(cell, GB_DECIMAL_POINT, &value) &&
            !gb_parse_number(cell, GB_DECIMAL_COMMA, &value)) {
            return gb_reject(source, table->lines.items[row],
                             "'%s' cannot be read as a number; write it like -1234.5, or head the "
                             "column \"%s (text)\" to pass it as it is",
                             GB_SHOWN(cell), column->name);
        }
        if (!read_numeral(cell, mark, separator, &value)) {
            return gb_reject(source, table->lines.items[row],
                             "'%s' can be read in two ways; write numbers like 1234.5, or head the "
                             "column \"%s (text)\" to pass it as it is",
                             GB_SHOWN(cell), column->name);
        }
        const bool is_plain =
            gb_read_plain_number(cell, &plain) && (mark != GB_DECIMAL_COMMA || !strchr(cell, '.'));
        if (is_plain) {
            continue;
        }
        const gb_digits digits = gb_exact_digits(value);
        if (!has_warned && may_be_text(cell, mark)) {
            gb_source_warn(source, table->lines.items[row],
                           "'%s' is passed as the number %s, and others like it likewise; head the "
                           "column \"%s (text)\" to pass them as they are",
                           GB_SHOWN(cell), digits.text, column->name);
            has_warned = true;
        }
        if (!gb_sample_cell_set(table, column, row, digits.text)) {
            return gb_fail_no_memory(source->err);
        }
    }
    return GB_OK;
}

/* One word among numbers may be a value, such as "auto". Those of a whole row are not. */
static gb_status check_first_row(const gb_source *source, const gb_sample_table *table)
{
    size_t lone_words = 0;
    GB_EACH (const gb_sample_column, column, &table->columns) {
        const evidence seen = examine(table, column);
        if (is_numeric(seen) && seen.words == 0 && *gb_sample_cell(table, column, 0)) {
            return GB_OK;
        }
        lone_words += seen.numbers > 1 && seen.words == 1 && seen.last_word_row == 0;
    }
    return lone_words < 2 ? GB_OK
                          : gb_reject(source, table->lines.items[0],
                                      "this row has words where all others have numbers; remove it "
                                      "if they are units, or move it down if it is a sample");
}

static gb_status check_last_row(const gb_source *source, const gb_sample_table *table)
{
    const size_t last = table->lines.count - 1;
    const gb_sample_column *first = table->columns.items;
    const char *label = gb_sample_cell(table, first, last);
    if (last < 2 || table->columns.count < 2 || first->is_text ||
        !is_in_list(label, "total totals grandtotal sum")) {
        return GB_OK;
    }
    return gb_reject(source, table->lines.items[last],
                     "'%s' looks like a row of totals; remove it, or head the column \"%s (text)\" "
                     "if it is a sample",
                     GB_SHOWN(label), first->name);
}

gb_status gb_settle_numerals(const gb_source *source, char separator, gb_sample_table *table)
{
    evidence of_file = {0};
    GB_EACH (const gb_sample_column, column, &table->columns) {
        const evidence seen = examine(table, column);
        of_file.needs_point |= is_numeric(seen) && seen.needs_point;
        of_file.needs_comma |= is_numeric(seen) && seen.needs_comma;
    }
    gb_status status = check_first_row(source, table);
    if (status == GB_OK) {
        status = check_last_row(source, table);
    }
    GB_EACH (gb_sample_column, column, &table->columns) {
        const evidence seen = examine(table, column);
        if (status == GB_OK && is_numeric(seen)) {
            const bool tells = seen.needs_point || seen.needs_comma;
            status =
                settle_column(source, separator, mark_of(tells ? seen : of_file), table, column);
        }
    }
    return status;
}
