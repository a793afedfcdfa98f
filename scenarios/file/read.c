#include <strings.h>

#include "base/numbers.h"
#include "ddm/config/lines.h"
#include "ddm/config/text.h"
#include "scenarios/file/syntax.h"

#define PARAMETER_PREFIX "parameter."

typedef struct reading reading;

typedef gb_status line_reader(reading *state, char *line, gb_error *err);
typedef gb_status setting_reader(reading *state, const char *key, char *value, gb_error *err);

struct reading {
    gb_scenario_file *file;
    gb_lines lines;
    line_reader *read_line; /* Of the current section. NULL before the first. */
    gb_name_map key_lines;  /* Of the current section. */
    bool has_version;
};

static bool is(const char *word, const char *keyword)
{
    return strcasecmp(word, keyword) == 0;
}

static gb_status set_once(reading *state, const char *key, gb_error *err)
{
    gb_name_entry *entry = gb_name_map_put(&state->key_lines, key);
    if (!entry) {
        return gb_fail_no_memory(err);
    }
    if (entry->number != 0) {
        return gb_refuse(err, "line %u has set %s already; remove one of the two",
                         (unsigned)entry->number, GB_SHOWN(key));
    }
    entry->number = state->lines.number;
    return GB_OK;
}

static gb_status read_setting(reading *state, char *line, setting_reader *take, gb_error *err)
{
    char *value = gb_cut_at(&line, "=");
    if (!value || !*line) {
        return gb_refuse(err,
                         "'%s' is not a setting; write NAME = VALUE, or start a comment with #",
                         GB_SHOWN(value ? value : line));
    }
    gb_remove_quotes(value);
    return take(state, line, value, err);
}

/* The keyword that a key spells in any case, or NULL. */
static const char *keyword_among(const char *const *keywords, const char *key)
{
    while (*keywords && !is(key, *keywords)) {
        keywords++;
    }
    return *keywords;
}

static gb_status take_version(reading *state, const char *value, gb_error *err)
{
    uint32_t version;
    state->has_version = true;
    if (gb_read_whole("", value, GB_SCENARIO_VERSION, GB_SCENARIO_VERSION, &version, err) ==
        GB_OK) {
        return GB_OK;
    }
    return gb_refuse(err,
                     "the file has version '%s', and this guardband reads only version %d; "
                     "correct that, or install a later guardband",
                     GB_SHOWN(value), GB_SCENARIO_VERSION);
}

static gb_status add_library(reading *state, const char *name, gb_error *err)
{
    if (!*name) {
        return gb_refuse(err, "load has no value; write load = FILE, such as libbank.so");
    }
    const char *beside = state->file->path;
    const char *slash = strrchr(beside, '/');
    const int folder_bytes = *name != '/' && slash ? (int)(slash + 1 - beside) : 0;
    gb_file_library library = {.line = state->lines.number};
    if (asprintf(&library.path, "%.*s%s", folder_bytes, beside, name) < 0) {
        return gb_fail_no_memory(err);
    }
    if (!GB_PUSH(&state->file->libraries, library)) {
        free(library.path);
        return gb_fail_no_memory(err);
    }
    return GB_OK;
}

static gb_status take_scenario_value(reading *state, const char *key, char *value, gb_error *err)
{
    gb_scenario_file *file = state->file;
    if (is(key, "version")) {
        return take_version(state, value, err);
    }
    if (is(key, "duration")) {
        return gb_read_seconds(key, value, &file->duration, err);
    }
    if (is(key, "lookahead")) {
        return gb_read_seconds(key, value, &file->lookahead, err);
    }
    if (is(key, "seed")) {
        return gb_read_seed(value, &file->seed, err);
    }
    if (is(key, "space")) {
        return gb_read_space(value, &file->space, err);
    }
    if (is(key, "threads")) {
        return gb_read_whole(key, value, 1, GB_MAX_THREADS, &file->threads, err);
    }
    return gb_read_whole(key, value, 1, GB_MAX_COMPONENT_NODES, &file->nodes, err);
}

static gb_status take_scenario_setting(reading *state, const char *key, char *value, gb_error *err)
{
    static const char *const keywords[] = {"version", "duration", "lookahead", "seed",
                                           "space",   "threads",  "nodes",     NULL};
    if (is(key, "load")) {
        return add_library(state, value, err);
    }
    const char *keyword = keyword_among(keywords, key);
    if (!keyword) {
        return gb_refuse(err,
                         "[scenario] has no key '%s'; use version, duration, lookahead, seed, "
                         "space, load, threads or nodes",
                         GB_SHOWN(key));
    }
    const gb_status status = set_once(state, keyword, err);
    return status == GB_OK ? take_scenario_value(state, keyword, value, err) : status;
}

static gb_file_population *current_population(const reading *state)
{
    return &state->file->populations.items[state->file->populations.count - 1];
}

static gb_status add_parameter(reading *state, const char *name, const char *value, gb_error *err)
{
    gb_file_population *group = current_population(state);
    for (size_t i = 0; i < group->parameters.count; i++) {
        if (strcmp(group->parameters.items[i].name, name) == 0) {
            return gb_refuse(err, "line %u has set %s already; remove one of the two",
                             group->parameter_lines.items[i], GB_SHOWN(name));
        }
    }
    if (group->parameters.count == GB_SCENARIO_MAX_PARAMETERS) {
        return gb_refuse(err,
                         "a population has at most %d parameters; have one of them name a file",
                         GB_SCENARIO_MAX_PARAMETERS);
    }
    return GB_PUSH(&group->parameters, (gb_entity_parameter){name, value}) &&
                   GB_PUSH(&group->parameter_lines, state->lines.number)
               ? GB_OK
               : gb_fail_no_memory(err);
}

static gb_status take_population_setting(reading *state, const char *key, char *value,
                                         gb_error *err)
{
    static const char *const keywords[] = {"component", "count", "node", NULL};
    const char *keyword = keyword_among(keywords, key);
    if (!keyword) {
        const size_t prefix = strlen(PARAMETER_PREFIX);
        return add_parameter(state, key + (strncasecmp(key, PARAMETER_PREFIX, prefix) ? 0 : prefix),
                             value, err);
    }
    const gb_status status = set_once(state, keyword, err);
    if (status != GB_OK) {
        return status;
    }
    gb_file_population *group = current_population(state);
    gb_population *population = &group->population;
    if (is(key, "count")) {
        return gb_read_whole(keyword, value, 1, GB_MAX_ENTITIES, &population->count, err);
    }
    if (is(key, "node")) {
        population->is_pinned = true;
        return gb_read_whole(keyword, value, 0, GB_MAX_COMPONENT_NODES - 1, &population->rank, err);
    }
    population->component = value;
    group->component_line = state->lines.number;
    return GB_OK;
}

static gb_status take_ignoring(reading *state, const char *listener, char *senders, gb_error *err)
{
    for (char *sender = senders, *rest; sender; sender = rest) {
        rest = gb_cut_at(&sender, ",");
        const gb_file_ignoring ignoring = {state->lines.number, listener, sender};
        if (!GB_PUSH(&state->file->ignorings, ignoring)) {
            return gb_fail_no_memory(err);
        }
    }
    return GB_OK;
}

static gb_status read_scenario_line(reading *state, char *line, gb_error *err)
{
    return read_setting(state, line, take_scenario_setting, err);
}

static gb_status read_population_line(reading *state, char *line, gb_error *err)
{
    return read_setting(state, line, take_population_setting, err);
}

static gb_status read_ignore_line(reading *state, char *line, gb_error *err)
{
    return read_setting(state, line, take_ignoring, err);
}

static gb_status read_wires_line(reading *state, char *line, gb_error *err)
{
    gb_file_wire wire = {.line = state->lines.number};
    const gb_status status = gb_read_wire(line, &wire, err);
    return status != GB_OK || GB_PUSH(&state->file->wires, wire) ? status : gb_fail_no_memory(err);
}

static gb_status add_population(reading *state, const char *name, gb_error *err)
{
    gb_scenario_file *file = state->file;
    const gb_status status = gb_check_population_name(name, err);
    if (status != GB_OK) {
        return status;
    }
    const gb_name_entry *earlier = gb_name_map_find(&file->population_numbers, name);
    if (earlier) {
        return gb_refuse(err, "line %u has a population '%s' already; rename one of the two",
                         file->populations.items[earlier->number].line, name);
    }
    gb_file_population group = {state->lines.number, state->lines.number,
                                .population = GB_POPULATION_INIT};
    group.population.name = group.population.component = name;
    group.population.count = 1;
    gb_name_entry *entry = gb_name_map_put(&file->population_numbers, name);
    if (!entry || !GB_PUSH(&file->populations, group)) {
        return gb_fail_no_memory(err);
    }
    entry->number = file->populations.count - 1;
    return GB_OK;
}

static gb_status open_section(reading *state, char *line, gb_error *err)
{
    const gb_excerpt shown = gb_excerpt_of(line);
    char *title = line + 1;
    const char *rest = gb_cut_at(&title, "]");
    const size_t word = strcspn(title, GB_BLANKS);
    gb_name_map_free(&state->key_lines);
    if (!rest || *rest) {
        return gb_refuse(err, "'%s' is not a heading; end the line with its only ]", shown.text);
    }
    if (word == strlen("population") && strncasecmp(title, "population", word) == 0) {
        state->read_line = read_population_line;
        char *name = gb_trim(title + word);
        gb_remove_quotes(name);
        return add_population(state, name, err);
    }
    state->read_line = is(title, "wires")    ? read_wires_line
                       : is(title, "ignore") ? read_ignore_line
                                             : NULL;
    if (state->read_line) {
        return GB_OK;
    }
    return gb_refuse(err,
                     "%s cannot be a section here; after the one [scenario] come "
                     "[population NAME], [wires] and [ignore]",
                     shown.text);
}

static gb_status read_first_heading(reading *state, gb_error *err)
{
    char *line = gb_lines_next_whole(&state->lines);
    const gb_excerpt shown = gb_excerpt_of(line ? line : "");
    char *title = line && *line == '[' ? line + 1 : NULL;
    const char *rest = title ? gb_cut_at(&title, "]") : NULL;
    if (rest && !*rest && is(title, "scenario")) {
        state->read_line = read_scenario_line;
        return GB_OK;
    }
    if (!line) {
        return gb_refuse(err, "the file is empty; a scenario file starts with [scenario]");
    }
    return gb_refuse(err,
                     "a scenario file starts with [scenario], and this one with '%s'; for a "
                     "table of positions, write 'guardband run trace FILE'",
                     shown.text);
}

static gb_status read_sections(reading *state, gb_error *err)
{
    gb_status status = read_first_heading(state, err);
    for (char *line; status == GB_OK && (line = gb_lines_next_whole(&state->lines)) != NULL;) {
        status = gb_check_plain_text(line, err);
        if (status == GB_OK) {
            status = (*line == '[' ? open_section : state->read_line)(state, line, err);
        }
    }
    return status;
}

/* Numbers the entities as an executor will, and ends each list of parameters. */
static gb_status finish(reading *state, gb_error *err)
{
    state->lines.number = GB_WHOLE_FILE;
    if (!state->has_version) {
        return gb_refuse(err, "the file gives no version; add 'version = %d' under [scenario]",
                         GB_SCENARIO_VERSION);
    }
    if (state->file->populations.count == 0) {
        return gb_refuse(err, "the file has no entities; add a section [population NAME]");
    }
    gb_entity_id next = {1};
    GB_EACH (gb_file_population, group, &state->file->populations) {
        group->first = next;
        next.value += group->population.count;
        if (!GB_PUSH(&group->parameters, (gb_entity_parameter){0})) {
            return gb_fail_no_memory(err);
        }
    }
    return GB_OK;
}

gb_status gb_scenario_file_read(const char *path, gb_scenario_file *out, gb_error *err)
{
    *out = (gb_scenario_file){.path = path, .seed = gb_run_defaults().seed};
    reading state = {.file = out};
    gb_error cause;
    gb_status status =
        gb_lines_load(path, "scenario file", GB_SCENARIO_MAX_BYTES, &state.lines, &cause);
    out->text = state.lines.text;
    if (status == GB_OK) {
        status = read_sections(&state, &cause);
    }
    if (status == GB_OK) {
        status = finish(&state, &cause);
    }
    gb_name_map_free(&state.key_lines);
    return status == GB_OK ? GB_OK : gb_refuse_at(out, state.lines.number, &cause, err);
}

void gb_scenario_file_free(gb_scenario_file *file)
{
    GB_EACH (gb_file_library, library, &file->libraries) {
        free(library->path);
    }
    GB_EACH (gb_file_population, group, &file->populations) {
        GB_ARRAY_FREE(&group->parameters);
        GB_ARRAY_FREE(&group->parameter_lines);
    }
    GB_ARRAY_FREE(&file->libraries);
    GB_ARRAY_FREE(&file->populations);
    GB_ARRAY_FREE(&file->ignorings);
    GB_ARRAY_FREE(&file->wires);
    gb_name_map_free(&file->population_numbers);
    free(file->text);
}
