#include "scenarios/trace/options.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/numbers.h"
#include "scenarios/trace/trace.h"

static const char *const role_names[GB_ROLE_COUNT] = {
    "time", "date", "entity", "node", "x", "y", "lat", "lon", "range", "lifetime", "exercise"};

const char *gb_trace_role_name(gb_trace_role role)
{
    return role_names[role];
}

/* The word's place in the list counting from 1, as the enumerations do, or 0. */
static unsigned choice(const char *word, const char *const *choices)
{
    for (unsigned i = 0; choices[i]; i++) {
        if (strcasecmp(word, choices[i]) == 0) {
            return i + 1;
        }
    }
    return 0;
}

#define CHOICE(word, ...) choice(word, (const char *const[]){__VA_ARGS__, NULL})

static bool parse_column(gb_trace_options *options, const char *text)
{
    size_t size = strcspn(text, "=");
    for (size_t role = 0; role < GB_ROLE_COUNT && text[size]; role++) {
        if (strlen(role_names[role]) == size && strncasecmp(text, role_names[role], size) == 0) {
            options->columns[role] = text + size + 1;
            return true;
        }
    }
    return false;
}

static bool parse_range(gb_trace_options *options, const char *text)
{
    char *end = NULL;
    double metres = strtod(text, &end);
    if (end == text || *end || !(metres >= 0 && metres <= GB_TRACE_MAX_METRES)) {
        return false;
    }
    options->has_range = true;
    options->range = (uint32_t)lrint(metres);
    return true;
}

static bool parse_nodes(gb_trace_options *options, const char *text)
{
    char *end = NULL;
    long long count = strtoll(text, &end, 10);
    if (*end || count < 1 || count > GB_TRACE_MAX_ROWS) {
        return false;
    }
    options->nodes = (uint32_t)count;
    return true;
}

static bool parse_date_order(gb_trace_options *options, const char *text)
{
    options->date_order = CHOICE(text, "dmy", "mdy", "ymd");
    return options->date_order != GB_ORDER_UNKNOWN;
}

static bool parse_decimal(gb_trace_options *options, const char *text)
{
    options->decimal_mark = CHOICE(text, "point", "comma");
    return options->decimal_mark != GB_DECIMAL_UNKNOWN;
}

static bool parse_time_unit(gb_trace_options *options, const char *text)
{
    options->time_unit = CHOICE(text, "ns", "us", "ms", "s", "min", "h", "day");
    return options->time_unit != GB_UNIT_UNKNOWN;
}

static bool parse_encoding(gb_trace_options *options, const char *text)
{
    options->encoding = text;
    /* After a slash, iconv takes orders such as //IGNORE, which would drop text silently. */
    return *text && !strchr(text, '/');
}

static bool parse_bad_rows(gb_trace_options *options, const char *text)
{
    options->skip_bad_rows = CHOICE(text, "skip");
    return CHOICE(text, "stop", "skip");
}

static bool parse_exercise(gb_trace_options *options, const char *text)
{
    char *end = NULL;
    long long number = strtoll(text, &end, 10);
    if (end == text || *end || number < 0 || number > GB_TRACE_MAX_EXERCISE) {
        return false;
    }
    options->has_exercise = true;
    options->exercise = (uint8_t)number;
    return true;
}

static bool parse_entity_timeout(gb_trace_options *options, const char *text)
{
    char *end = NULL;
    double milliseconds = 1000 * strtod(text, &end);
    if (*end || !(milliseconds >= 1 && milliseconds <= GB_TRACE_MAX_LIFETIME_MS)) {
        return false;
    }
    options->entity_timeout_ms = (uint32_t)lrint(milliseconds);
    return true;
}

static bool parse_recorded_run(gb_trace_options *options, const char *text)
{
    options->recorded_run = text;
    return true;
}

const gb_trace_flag gb_trace_flags[] = {
    {"column", "ROLE=NAME", "the column for time, date, entity, node, x, y, lat, lon, range...",
     parse_column,
     "ROLE=NAME, where ROLE is time, date, entity, node, x, y, lat, lon, range, lifetime or "
     "exercise"},
    {"range", "METRES", "how far every entity senses; overrides a range column", parse_range,
     "metres from 0 to 1000000000"},
    {"nodes", "N", "spread the entities over at most N nodes", parse_nodes,
     "a whole number from 1 to 1000000000"},
    {"exercise", "N", "keep only this DIS exercise", parse_exercise,
     "a whole number from 0 to 255"},
    {"entity-timeout", "S", "a DIS entity that is silent so long expires (default 12)",
     parse_entity_timeout, "seconds from 0.001 to 16000"},
    {"recorded-run", "NAME", "of several in a capture: its name or number", parse_recorded_run,
     "a run's name or number"},
    {"date-order", "dmy|mdy|ymd", "how to read a date such as 01/02/03", parse_date_order,
     "dmy, mdy or ymd"},
    {"decimal", "point|comma", "how to read a number such as 1,234", parse_decimal,
     "point or comma"},
    {"time-unit", "UNIT", "of times that are plain numbers: s, ms, us, ns, min, h or day",
     parse_time_unit, "s, ms, us, ns, min, h or day"},
    {"encoding", "NAME", "of a file that is not UTF-8, UTF-16 or Windows-1252", parse_encoding,
     "a name that `iconv --list` shows, such as CP1251"},
    {"bad-rows", "stop|skip", "at a row that cannot be read; skipped rows are counted",
     parse_bad_rows, "stop or skip"},
    {0}};

gb_status gb_trace_options_set(gb_trace_options *options, const char *name, const char *value,
                               gb_error *err)
{
    for (const gb_trace_flag *flag = gb_trace_flags; flag->name; flag++) {
        if (strcmp(flag->name, name) != 0) {
            continue;
        }
        if (flag->parse(options, value)) {
            return GB_OK;
        }
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "--%s cannot be '%s'; give %s", name, value,
                       flag->expected);
    }
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "a trace has no option --%s", name);
}
