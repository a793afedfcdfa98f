#include "batch/worker/last_line.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

#include "base/numbers.h"

void gb_last_line_feed(gb_last_line *line, const char *bytes, size_t size)
{
    for (const char *next = bytes; next < bytes + size; next++) {
        if (*next == '\n' || *next == '\r') {
            line->has_ended = true;
        } else if (line->has_ended && !isspace((uint8_t)*next)) {
            *line = (gb_last_line){.text = {*next}, .length = 1};
        } else if (!line->has_ended && line->length + 1 < sizeof line->text) {
            line->text[line->length++] = *next;
        }
    }
}

const char *gb_last_line_remedy(const gb_last_line *line)
{
    static const char *const signs[] = {"No such file", ": not found", "No module named"};
    for (size_t i = 0; i < GB_COUNT_OF(signs); i++) {
        if (strstr(line->text, signs[i])) {
            return " (a run's folder has only the files that arguments or --file name)";
        }
    }
    return "";
}
