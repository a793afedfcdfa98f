/* The entities that a run starts with: their ids and names, and which executor has each. */
#include <inttypes.h>

#include "base/error.h"
#include "executor/blueprint/blueprint.h"
#include "executor/blueprint/choices.h"

gb_status gb_blueprint_find_cohort(const gb_blueprint *blueprint, const char *name,
                                   const gb_cohort **out, gb_error *err)
{
    const gb_name_entry *named = gb_name_map_find(&blueprint->cohort_names, name);
    if (named) {
        *out = &blueprint->cohorts.items[named->number];
        return GB_OK;
    }
    gb_choices choices = {""};
    GB_EACH (const gb_cohort, cohort, &blueprint->cohorts) {
        gb_choices_add(&choices, cohort->name);
    }
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                   "there is no population '%.64s'; use one that is there: %s", name,
                   gb_choices_text(&choices));
}

/* In one block, with the texts after the list. NULL when memory runs out. */
static gb_entity_parameter *copy_parameters(const gb_entity_parameter *parameters)
{
    size_t count = 0;
    size_t text_bytes = 0;
    for (; parameters && parameters[count].name; count++) {
        text_bytes += strlen(parameters[count].name) + strlen(parameters[count].value) + 2;
    }
    gb_entity_parameter *copy = calloc(1, (count + 1) * sizeof *copy + text_bytes);
    char *text = copy ? (char *)(copy + count + 1) : NULL;
    for (size_t i = 0; copy && i < count; i++) {
        copy[i].name = text;
        text = stpcpy(text, parameters[i].name) + 1;
        copy[i].value = text;
        text = stpcpy(text, parameters[i].value) + 1;
    }
    return copy;
}

static gb_status check_room(const gb_blueprint *blueprint, const char *name, uint32_t count,
                            gb_error *err)
{
    if (gb_name_map_find(&blueprint->cohort_names, name)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "there are two populations named '%s'; give one another name", name);
    }
    if (blueprint->cohorts.count == GB_MAX_POPULATIONS ||
        blueprint->founders + count > GB_MAX_ENTITIES) {
        return gb_fail(err, GB_ERR_LIMIT,
                       "the population '%s' is past the limit of %d populations and %d entities "
                       "in all; use fewer",
                       name, GB_MAX_POPULATIONS, GB_MAX_ENTITIES);
    }
    return GB_OK;
}

gb_status gb_blueprint_add_population(gb_blueprint *blueprint, const gb_population *population,
                                      gb_entity_range *out, gb_error *err)
{
    gb_kind *kind;
    const char *name = population->name ? population->name : population->component;
    gb_status status = gb_blueprint_find_kind(blueprint, population->component, &kind, err);
    if (status != GB_OK || (status = gb_check_word("a population", name, err)) != GB_OK ||
        (status = gb_kind_check_parameters(kind, population->parameters, err)) != GB_OK ||
        (status = check_room(blueprint, name, population->count, err)) != GB_OK) {
        return status;
    }
    gb_entity_parameter *parameters = copy_parameters(population->parameters);
    gb_name_entry *named =
        parameters && GB_RESERVE(&blueprint->cohorts, blueprint->cohorts.count + 1)
            ? gb_name_map_put(&blueprint->cohort_names, name)
            : NULL;
    if (!named) {
        free(parameters);
        return gb_fail_no_memory(err);
    }
    const gb_entity_range ids = {{blueprint->founders + 1}, population->count};
    named->number = blueprint->cohorts.count++;
    blueprint->cohorts.items[named->number] = (gb_cohort){.name = named->name,
                                                          .kind = kind,
                                                          .ids = ids,
                                                          .parameters = parameters,
                                                          .argument = population->argument,
                                                          .is_pinned = population->is_pinned,
                                                          .rank = population->rank};
    blueprint->founders += ids.count;
    if (out) {
        *out = ids;
    }
    return GB_OK;
}

static int compare_to_cohort(const void *entity, const void *cohort)
{
    uint64_t id = *(const uint64_t *)entity;
    const gb_entity_range *ids = &((const gb_cohort *)cohort)->ids;
    return id < ids->first.value ? -1 : id - ids->first.value >= ids->count;
}

const gb_cohort *gb_blueprint_cohort_of(const gb_blueprint *blueprint, uint64_t entity)
{
    return blueprint->cohorts.count == 0
               ? NULL
               : bsearch(&entity, blueprint->cohorts.items, blueprint->cohorts.count,
                         sizeof(gb_cohort), compare_to_cohort);
}

/* A scenario that pins its populations also runs alone. */
static uint32_t pinned_rank(const gb_cohort *cohort, uint32_t executors)
{
    return executors == 1 ? 0 : cohort->rank;
}

static uint64_t first_index_of(const gb_cohort *cohort, uint64_t rank, uint32_t executors)
{
    if (cohort->is_pinned) {
        return rank > pinned_rank(cohort, executors) ? cohort->ids.count : 0;
    }
    return (rank * cohort->ids.count + executors - 1) / executors;
}

gb_entity_range gb_cohort_share(const gb_cohort *cohort, gb_share share)
{
    uint64_t first = first_index_of(cohort, share.rank, share.executors);
    return (gb_entity_range){{cohort->ids.first.value + first},
                             first_index_of(cohort, share.rank + UINT64_C(1), share.executors) -
                                 first};
}

uint32_t gb_cohort_rank_of(const gb_cohort *cohort, uint64_t entity, uint32_t executors)
{
    return cohort->is_pinned
               ? pinned_rank(cohort, executors)
               : (uint32_t)((entity - cohort->ids.first.value) * executors / cohort->ids.count);
}

gb_entity_name gb_blueprint_name_entity(const gb_blueprint *blueprint, uint64_t entity)
{
    gb_entity_name name;
    const gb_cohort *cohort = gb_blueprint_cohort_of(blueprint, entity);
    if (!cohort) {
        snprintf(name.text, sizeof name.text, "#%016" PRIx64, entity);
    } else if (cohort->ids.count == 1) {
        snprintf(name.text, sizeof name.text, "%s", cohort->name);
    } else {
        snprintf(name.text, sizeof name.text, "%s[%" PRIu64 "]", cohort->name,
                 entity - cohort->ids.first.value);
    }
    return name;
}
