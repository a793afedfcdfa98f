/* Fields of the comma-separated files that guardband writes. */
#ifndef GB_TABLE_FIELD_H
#define GB_TABLE_FIELD_H

#include <stdint.h>
#include <stdio.h>

#define GB_SECONDS_TEXT_SIZE 24

/* Writes a user's text as one field, in quotes where it needs them. Text that a spreadsheet would
 * take for a formula gets an apostrophe in front. Check ferror(file) at the end. */
void gb_write_field(FILE *file, const char *text);

/* The text without the apostrophe that gb_write_field added, if it added one. */
const char *gb_unguard_field(const char *text);

/* Seconds with three decimals, such as "-0.412". Returns text. */
char *gb_format_seconds(char text[GB_SECONDS_TEXT_SIZE], int64_t time_ms);

#endif
