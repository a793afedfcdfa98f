/* The last line of a model's standard error, which as a rule says why it failed. */
#ifndef GB_BATCH_WORKER_LAST_LINE_H
#define GB_BATCH_WORKER_LAST_LINE_H

#include <stdbool.h>
#include <stddef.h>

/* One of all zeros is empty. Blank lines do not count, and a long one keeps its start. */
typedef struct gb_last_line {
    char text[160];
    size_t length;
    bool has_ended;
} gb_last_line;

void gb_last_line_feed(gb_last_line *line, const char *bytes, size_t size);

/* A clause to put after the line, or "". */
const char *gb_last_line_remedy(const gb_last_line *line);

#endif
