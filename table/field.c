#include "table/field.h"

#include <inttypes.h>
#include <stdbool.h>
#include <string.h>

static const char blanks[] = " \t\r\n";

/* Looks past apostrophes too, so that guarding can be undone whatever the text. */
static bool needs_guard(const char *text)
{
    text += strspn(text, "'");
    text += strspn(text, blanks);
    if (!*text || !strchr("=+-@", *text) || !text[1]) {
        return false;
    }
    bool is_signed_number = strchr("+-", *text) && !text[1 + strspn(text + 1, "0123456789.")];
    return !is_signed_number;
}

/* Readers trim unquoted fields, and a spreadsheet may split at any of the separators. */
static bool needs_quotes(const char *text, size_t size)
{
    static const char no_break_space[] = "\u00a0";
    return size > 0 && (text[0] == ' ' || text[size - 1] == ' ' || strpbrk(text, ",;|\"\t\r\n") ||
                        strstr(text, no_break_space));
}

void gb_write_field(FILE *file, const char *text)
{
    const char *guard = needs_guard(text) ? "'" : "";
    if (!needs_quotes(text, strlen(text))) {
        fputs(guard, file);
        fputs(text, file);
        return;
    }
    fprintf(file, "\"%s", guard);
    for (; *text; text++) {
        if (*text == '"') {
            fputc('"', file);
        }
        fputc(*text, file);
    }
    fputc('"', file);
}

const char *gb_unguard_field(const char *text)
{
    return text + (*text == '\'' && needs_guard(text));
}

char *gb_format_seconds(char text[GB_SECONDS_TEXT_SIZE], int64_t time_ms)
{
    uint64_t size_ms = time_ms < 0 ? -(uint64_t)time_ms : (uint64_t)time_ms;
    snprintf(text, GB_SECONDS_TEXT_SIZE, "%s%" PRIu64 ".%03" PRIu64, time_ms < 0 ? "-" : "",
             size_ms / 1000, size_ms % 1000);
    return text;
}
