/* Numbers as people write them, whatever the locale of this process. */
#ifndef GB_TABLE_NUMBER_H
#define GB_TABLE_NUMBER_H

#include <stdbool.h>

#include "table/style.h"

static inline bool gb_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Past spaces of the plain, no-break and thin kinds, tabs and line breaks. */
const char *gb_skip_blanks(const char *text);

/* The whole text as a finite number, with the value that strtod gives for the same digits.
 * Thousands may be grouped by the other mark, spaces or apostrophes. An unknown mark is a point. */
bool gb_parse_number(const char *text, gb_decimal_mark mark, double *value);

/* An angle such as -31.44, 31,44 S or 31°26'19"S. Hemispheres is "NS" or "EW". Degrees have no
 * thousands, so both marks are decimal. */
bool gb_parse_degrees(const char *text, const char hemispheres[2], double *degrees);

#endif
