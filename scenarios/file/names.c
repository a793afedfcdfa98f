/* From entities to their names in a scenario file, and from names in a message to lines. */
#include <inttypes.h>

#include "scenarios/file/syntax.h"

static int compare_with_population(const void *entity, const void *population)
{
    const uint64_t id = ((const gb_entity_id *)entity)->value;
    const gb_file_population *group = population;
    return id < group->first.value ? -1 : id - group->first.value >= group->population.count;
}

void gb_scenario_file_write_name(const gb_scenario_file *file, gb_entity_id entity, FILE *stream)
{
    const gb_file_population *group =
        bsearch(&entity, file->populations.items, file->populations.count, sizeof *group,
                compare_with_population);
    if (!group) {
        fprintf(stream, "#%016" PRIx64, entity.value);
    } else if (group->population.count == 1) {
        fputs(group->population.name, stream);
    } else {
        fprintf(stream, "%s[%" PRIu64 "]", group->population.name,
                entity.value - group->first.value);
    }
}

/* An executor's message starts with the entity's name, and a node puts its own before that. */
static const gb_file_population *population_in(const gb_scenario_file *file, const char *message)
{
    static const char of_a_node[] = "node '";
    const char *after_node =
        strncmp(message, of_a_node, strlen(of_a_node)) ? NULL : strstr(message, ": ");
    const char *start = after_node ? after_node + strlen(": ") : message;
    char name[GB_SCENARIO_MAX_NAME_BYTES + 1];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "[ ,:"), start);
    const gb_name_entry *entry = gb_name_map_find(&file->population_numbers, name);
    return entry ? &file->populations.items[entry->number] : NULL;
}

static bool is_quoted_in(const char *message, const char *name)
{
    for (const char *at = message; *at && (at = strstr(at + 1, name)) != NULL;) {
        if (strchr("'\"", at[-1]) && at[strlen(name)] == at[-1]) {
            return true;
        }
    }
    return false;
}

static unsigned line_of(const gb_file_population *group, const char *message)
{
    for (size_t i = 0; i < group->parameter_lines.count; i++) {
        if (is_quoted_in(message, group->parameters.items[i].name)) {
            return group->parameter_lines.items[i];
        }
    }
    return group->line;
}

void gb_scenario_file_blame(const gb_scenario_file *file, gb_error *err)
{
    if (err->code == GB_ERR_INVALID_INPUT || err->code == GB_ERR_INVALID_ARGUMENT) {
        const gb_error cause = *err;
        const gb_file_population *group = population_in(file, cause.message);
        (void)gb_refuse_at(file, group ? line_of(group, cause.message) : GB_WHOLE_FILE, &cause,
                           err);
    }
}
