/* The lines of an INI file without their comments: whole, or in the form that inih expects.
 *
 * inih's line length and comment marks are fixed when it is built, or else are global, and it takes
 * any indented line for a continuation. So comments and indents are removed here, and a long line
 * is handed over as a short one with continuations. */
#ifndef GB_DDM_CONFIG_LINES_H
#define GB_DDM_CONFIG_LINES_H

#include <stdbool.h>
#include <stddef.h>

#include "guardband/error.h"

typedef struct gb_lines {
    char *text;
    char *next_line;
    char *unsent;    /* Of the current line. */
    unsigned number; /* Of the current line. */
    bool in_list;    /* The caller's to set: an indented line may now continue a value. */
    bool continues;  /* The last piece was handed over as a continuation. */
} gb_lines;

/* The kind of file, such as "settings file", is for messages. The limit is a whole number of MiB.
 * The caller frees out->text, also on failure. */
gb_status gb_lines_load(const char *path, const char *kind, size_t most_bytes, gb_lines *out,
                        gb_error *err);

/* The next line that is not blank, within lines->text. NULL at the end. */
char *gb_lines_next_whole(gb_lines *lines);

/* Writes the next piece that is not blank, or "" at the end. */
gb_status gb_lines_next(gb_lines *lines, char *piece, size_t capacity, gb_error *err);

#endif
