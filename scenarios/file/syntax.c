#include "scenarios/file/syntax.h"

#include <ctype.h>
#include <errno.h>

#include "ddm/config/values.h"

gb_status gb_refuse_at(const gb_scenario_file *file, unsigned line, const gb_error *cause,
                       gb_error *err)
{
    if (cause->code == GB_ERR_NO_MEMORY) {
        return gb_fail_no_memory(err);
    }
    const gb_source source = {.name = file->path, .err = err};
    return gb_reject(&source, line, "%s", cause->message);
}

char *gb_trim(char *text)
{
    text += strspn(text, GB_BLANKS);
    size_t length = strlen(text);
    while (length > 0 && strchr(GB_BLANKS, text[length - 1])) {
        length--;
    }
    text[length] = '\0';
    return text;
}

char *gb_cut_at(char **text, const char *mark)
{
    char *rest = strstr(*text, mark);
    if (rest) {
        *rest = '\0';
        rest = gb_trim(rest + strlen(mark));
    }
    *text = gb_trim(*text);
    return rest;
}

gb_status gb_read_whole(const char *key, const char *value, uint32_t least, uint32_t most,
                        uint32_t *out, gb_error *err)
{
    if (gb_parse_whole(value, least, most, out)) {
        return GB_OK;
    }
    return gb_refuse(err, "%s cannot be '%s'; give a whole number from %u to %u, in digits alone",
                     key, GB_SHOWN(value), least, most);
}

gb_status gb_read_seconds(const char *key, const char *value, double *out, gb_error *err)
{
    char *end;
    *out = strtod(value, &end);
    if (!*end && *out >= GB_LEAST_SECONDS && *out <= GB_MOST_SECONDS) {
        return GB_OK;
    }
    return gb_refuse(err,
                     "%s cannot be '%s'; give a number from %g to %g, such as 2.5, with no unit",
                     key, GB_SHOWN(value), GB_LEAST_SECONDS, GB_MOST_SECONDS);
}

gb_status gb_read_seed(const char *value, uint64_t *out, gb_error *err)
{
    char *end;
    errno = 0;
    *out = strtoull(value, &end, 10);
    if (isdigit((unsigned char)*value) && !*end && errno == 0) {
        return GB_OK;
    }
    return gb_refuse(err, "seed cannot be '%s'; give a whole number from 0 to 18446744073709551615",
                     GB_SHOWN(value));
}

gb_status gb_read_space(char *value, gb_space *out, gb_error *err)
{
    for (char *size = value, *rest; size; size = rest) {
        rest = gb_cut_at(&size, "x");
        if (out->dimensions == GB_MAX_DIMENSIONS) {
            return gb_refuse(err, "a space has at most %d dimensions; remove some",
                             GB_MAX_DIMENSIONS);
        }
        if (!gb_parse_whole(size, 1, UINT32_MAX, &out->size[out->dimensions++])) {
            return gb_refuse(err,
                             "a size of the space cannot be '%s'; write whole numbers from 1 "
                             "to %u with x between, such as 4000 x 3000",
                             GB_SHOWN(size), UINT32_MAX);
        }
    }
    return GB_OK;
}

/* So that it can stand in a wire, and unquoted in a table. */
gb_status gb_check_population_name(const char *name, gb_error *err)
{
    bool is_good = *name && *name != '-' && strlen(name) <= GB_SCENARIO_MAX_NAME_BYTES;
    for (const unsigned char *next = (const unsigned char *)name; *next; next++) {
        is_good &= isalnum(*next) || strchr("_-", *next);
    }
    if (is_good) {
        return GB_OK;
    }
    return gb_refuse(err,
                     "'%s' cannot name a population; use 1 to %d of A-Z, a-z, 0-9, _ and -, "
                     "and do not start with -",
                     GB_SHOWN(name), GB_SCENARIO_MAX_NAME_BYTES);
}

/* Such as "2" or "0..4". */
static bool read_indices(char *text, gb_wire_end *end)
{
    const char *last = gb_cut_at(&text, "..");
    return gb_parse_whole(text, 0, UINT32_MAX, &end->first) &&
           gb_parse_whole(last ? last : text, end->first, UINT32_MAX, &end->last);
}

static gb_status read_end(char *text, gb_wire_end *end, gb_error *err)
{
    const gb_excerpt shown = gb_excerpt_of(text);
    end->is_whole = text[strcspn(text, ".[")] != '[';
    if (end->is_whole) {
        end->port = gb_cut_at(&text, ".");
    } else {
        char *indices = gb_cut_at(&text, "[");
        const char *port = gb_cut_at(&indices, "]");
        end->port = port && *port == '.' && read_indices(indices, end) ? port + 1 : NULL;
    }
    end->population = text;
    if (*end->population && end->port && *end->port) {
        return GB_OK;
    }
    return gb_refuse(err,
                     "'%s' is not the end of a wire; write a population and its port, such as "
                     "clerk.done, clerk[2].done or clerk[0..4].done",
                     shown.text);
}

gb_status gb_read_wire(char *line, gb_file_wire *out, gb_error *err)
{
    const gb_excerpt shown = gb_excerpt_of(line);
    char *to = gb_cut_at(&line, "->");
    if (!to || strstr(to, "->")) {
        return gb_refuse(err,
                         "'%s' is not a wire; write one on each line, such as "
                         "clerk[2].done -> till.in",
                         shown.text);
    }
    const gb_status status = read_end(line, &out->from, err);
    return status == GB_OK ? read_end(to, &out->to, err) : status;
}
