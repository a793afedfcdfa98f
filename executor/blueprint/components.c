/* Checks components and takes them in, linked or loaded. */
#include <dlfcn.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>

#include "base/error.h"
#include "executor/blueprint/blueprint.h"
#include "executor/blueprint/choices.h"
#include "executor/blueprint/shared_object.h"

#define EXPORTED_LIST "gb_components"

static gb_kind *kind_named(const gb_blueprint *blueprint, const char *name)
{
    GB_EACH (gb_kind *, kind, &blueprint->kinds) {
        if (strcmp((*kind)->component->name, name) == 0) {
            return *kind;
        }
    }
    return NULL;
}

gb_status gb_blueprint_find_kind(const gb_blueprint *blueprint, const char *name, gb_kind **out,
                                 gb_error *err)
{
    if (name && (*out = kind_named(blueprint, name))) {
        return GB_OK;
    }
    gb_choices choices = {""};
    GB_EACH (gb_kind *, kind, &blueprint->kinds) {
        gb_choices_add(&choices, (*kind)->component->name);
    }
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                   "there is no component '%.64s'; load it first, or use one that is there: %s",
                   name ? name : "", gb_choices_text(&choices));
}

static gb_status check_identity(const gb_blueprint *blueprint, const gb_component *component,
                                gb_error *err)
{
    /* Nothing else of another version's can be read. */
    if (component->version < 1 || component->version > GB_COMPONENT_VERSION) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "a component has version %" PRIu32 " of the interface, and this guardband "
                       "has version %d; set its version to GB_COMPONENT_VERSION, and build it with "
                       "this guardband's headers",
                       component->version, GB_COMPONENT_VERSION);
    }
    gb_status status = gb_check_word("a component", component->name, err);
    if (status == GB_OK && kind_named(blueprint, component->name)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "there are two components named '%s'; rename one", component->name);
    }
    if (status == GB_OK && blueprint->kinds.count == GB_MAX_COMPONENTS) {
        return gb_fail(err, GB_ERR_LIMIT, "'%s' is past the limit of %d components; use fewer",
                       component->name, GB_MAX_COMPONENTS);
    }
    return status;
}

/* NULL if nothing is wrong. */
static const char *flaw_of(const gb_component *component)
{
    if (!component->handle) {
        return "has no handler; set its handle";
    }
    if (!component->save != !component->restore) {
        return "has one of save and restore; give it both, or neither";
    }
    if (!(component->lookahead >= 0 && isfinite(component->lookahead))) {
        return "has a lookahead that is negative or not finite; give it a positive one, or 0";
    }
    return component->state_size > GB_MAX_STATE_BYTES
               ? "has a state_size above GB_MAX_STATE_BYTES; make it smaller"
               : NULL;
}

gb_status gb_blueprint_add_component(gb_blueprint *blueprint, const gb_component *component,
                                     gb_error *err)
{
    if (!component) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "the component is NULL; pass one");
    }
    gb_status status = check_identity(blueprint, component, err);
    if (status != GB_OK) {
        return status;
    }
    if (flaw_of(component)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "the component '%s' %s", component->name,
                       flaw_of(component));
    }
    gb_kind described = {.component = component,
                         .number = (uint32_t)blueprint->kinds.count,
                         .can_save = component->is_state_plain || component->save};
    if ((status = gb_kind_count_ports(&described, blueprint->outputs, err)) != GB_OK) {
        return status;
    }
    gb_kind *kind = malloc(sizeof *kind);
    if (!kind || !GB_PUSH(&blueprint->kinds, kind)) {
        free(kind);
        return gb_fail_no_memory(err);
    }
    *kind = described;
    blueprint->outputs += kind->output_count;
    return GB_OK;
}

void gb_blueprint_keep_kinds(gb_blueprint *blueprint, size_t count)
{
    while (blueprint->kinds.count > count) {
        gb_kind *kind = blueprint->kinds.items[--blueprint->kinds.count];
        blueprint->outputs -= kind->output_count;
        GB_ARRAY_FREE(&kind->ignored);
        free(kind->input_of);
        free(kind);
    }
}

static gb_status add_exported(gb_blueprint *blueprint, void *library, gb_error *err)
{
    const gb_component *const *exported = dlsym(library, EXPORTED_LIST);
    if (!exported || !*exported) {
        return gb_fail(err, GB_ERR_INVALID_INPUT,
                       "it exports no component; list them with GB_EXPORT_COMPONENTS");
    }
    size_t count_before = blueprint->kinds.count;
    gb_status status = GB_OK;
    for (; *exported && status == GB_OK; exported++) {
        status = gb_blueprint_add_component(blueprint, *exported, err);
    }
    if (status == GB_OK && !GB_PUSH(&blueprint->libraries, library)) {
        status = gb_fail_no_memory(err);
    }
    if (status != GB_OK) {
        gb_blueprint_keep_kinds(blueprint, count_before);
    }
    return status;
}

gb_status gb_blueprint_load(gb_blueprint *blueprint, const char *path, gb_error *err)
{
    char file[PATH_MAX + 2];
    if (!path || !*path || strlen(path) >= PATH_MAX) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "the path is missing or too long; name a shared object");
    }
    /* With no slash, dlopen would search the system's folders. */
    snprintf(file, sizeof file, "%s%s", strchr(path, '/') ? "" : "./", path);
    if (gb_shared_object_is_cut_short(file)) {
        return gb_fail(err, GB_ERR_INVALID_INPUT,
                       "cannot load components: %.380s is cut short; build or copy it again", path);
    }
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        return gb_fail(err, GB_ERR_INVALID_INPUT,
                       "cannot load components: %.380s; check the path, and build them with "
                       "cc -shared -fPIC",
                       dlerror());
    }
    GB_EACH (void *, loaded, &blueprint->libraries) {
        if (*loaded == library) {
            dlclose(library);
            return GB_OK;
        }
    }
    gb_error cause;
    gb_status status = add_exported(blueprint, library, &cause);
    if (status != GB_OK) {
        dlclose(library);
        return gb_fail(err, status == GB_ERR_INVALID_ARGUMENT ? GB_ERR_INVALID_INPUT : status,
                       "%.200s: %s", path, cause.message);
    }
    return GB_OK;
}

gb_status gb_blueprint_ignore(gb_blueprint *blueprint, const char *listener, const char *sender,
                              gb_error *err)
{
    gb_kind *deaf;
    gb_kind *ignored;
    gb_status status = gb_blueprint_find_kind(blueprint, listener, &deaf, err);
    if (status != GB_OK ||
        (status = gb_blueprint_find_kind(blueprint, sender, &ignored, err)) != GB_OK) {
        return status;
    }
    return gb_kind_ignores(deaf, ignored) || GB_PUSH(&deaf->ignored, ignored->number)
               ? GB_OK
               : gb_fail_no_memory(err);
}

bool gb_kind_ignores(const gb_kind *listener, const gb_kind *sender)
{
    GB_EACH (const uint32_t, number, &listener->ignored) {
        if (*number == sender->number) {
            return true;
        }
    }
    return false;
}

static gb_status check_parameter_name(const gb_component *component, const char *name,
                                      gb_error *err)
{
    gb_choices choices = {""};
    const char *const *taken = component->parameters;
    for (; taken && *taken; taken++) {
        if (strcmp(*taken, name) == 0) {
            return GB_OK;
        }
    }
    for (taken = component->parameters; taken && *taken; taken++) {
        gb_choices_add(&choices, *taken);
    }
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                   "the component '%s' has no parameter '%.64s'; it takes %s", component->name,
                   name, gb_choices_text(&choices));
}

gb_status gb_kind_check_parameters(const gb_kind *kind, const gb_entity_parameter *parameters,
                                   gb_error *err)
{
    for (const gb_entity_parameter *given = parameters; given && given->name; given++) {
        gb_status status = check_parameter_name(kind->component, given->name, err);
        if (status != GB_OK) {
            return status;
        }
        bool is_repeated = false;
        for (const gb_entity_parameter *earlier = parameters; earlier < given; earlier++) {
            is_repeated |= strcmp(earlier->name, given->name) == 0;
        }
        if (is_repeated || !given->value) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "the parameter '%s' has %s; give it one",
                           given->name, is_repeated ? "two values" : "no value");
        }
    }
    return GB_OK;
}
