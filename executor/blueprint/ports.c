/* The names of ports, and which input hears which output. */
#include "base/error.h"
#include "executor/blueprint/blueprint.h"
#include "executor/blueprint/choices.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
#define RULE "up to 200 letters, digits, '_' and '-', beginning with a letter"

/* Words are also the names of classes in a FOM. */
static size_t word_length(const char *text)
{
    return strspn(text, LETTERS) > 0 ? strspn(text, LETTERS "0123456789-") : 0;
}

gb_status gb_check_word(const char *owner, const char *word, gb_error *err)
{
    size_t length = word ? word_length(word) : 0;
    if (length == 0 || word[length] || length > GB_MAX_PORT_NAME_BYTES) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "%s cannot be named '%.64s'; use " RULE, owner,
                       word ? word : "");
    }
    return GB_OK;
}

static bool is_port_name(const char *name)
{
    const char *word = name;
    size_t length;
    while ((length = word_length(word)) > 0 && word[length] == '.') {
        word += length + 1;
    }
    return length > 0 && !word[length] && strlen(name) <= GB_MAX_PORT_NAME_BYTES;
}

typedef enum direction {
    INPUT,
    OUTPUT
} direction;

static const char *const direction_names[] = {"input", "output"};

/* NULL past the last. */
static const char *port_at(const gb_component *component, direction way, size_t position)
{
    if (way == INPUT) {
        return component->inputs ? component->inputs[position].name : NULL;
    }
    return component->outputs ? component->outputs[position] : NULL;
}

static gb_status find_port(const gb_component *component, direction way, const char *name,
                           uint16_t *out, gb_error *err)
{
    for (*out = 0; name && port_at(component, way, *out); ++*out) {
        if (strcmp(port_at(component, way, *out), name) == 0) {
            return GB_OK;
        }
    }
    gb_choices choices = {""};
    for (size_t i = 0; port_at(component, way, i); i++) {
        gb_choices_add(&choices, port_at(component, way, i));
    }
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "the component '%s' has no %s '%.64s'; it has %s",
                   component->name, direction_names[way], name ? name : "",
                   gb_choices_text(&choices));
}

static gb_status count_ports(const gb_component *component, direction way, uint16_t *count,
                             gb_error *err)
{
    const char *name;
    for (*count = 0; (name = port_at(component, way, *count)); ++*count) {
        uint16_t first = 0;
        if (*count == GB_MAX_PORTS) {
            return gb_fail(err, GB_ERR_LIMIT,
                           "the component '%s' has more than %d %ss; end their list with NULL",
                           component->name, GB_MAX_PORTS, direction_names[way]);
        }
        if (!is_port_name(name)) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "the component '%s' has an %s named '%.64s'; use words with dots "
                           "between, of " RULE,
                           component->name, direction_names[way], name);
        }
        if (find_port(component, way, name, &first, NULL) == GB_OK && first < *count) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "the component '%s' has two %ss named '%s'; remove one", component->name,
                           direction_names[way], name);
        }
        if (way == INPUT && (unsigned)component->inputs[*count].reach > GB_WIRED) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "the input '%s' of the component '%s' has no known reach; use "
                           "GB_EVERYWHERE, GB_NEARBY or GB_WIRED",
                           name, component->name);
        }
    }
    return GB_OK;
}

static gb_status refuse_more_ports(gb_error *err)
{
    return gb_fail(err, GB_ERR_LIMIT,
                   "the components' outputs and the names of their ports come to more than %d; "
                   "use fewer",
                   GB_MAX_OUTLETS);
}

gb_status gb_kind_count_ports(gb_kind *kind, uint32_t outputs_before, gb_error *err)
{
    kind->first_outlet = (uint16_t)(GB_TIMER_OUTLET + 1 + outputs_before);
    gb_status status = count_ports(kind->component, INPUT, &kind->input_count, err);
    if (status == GB_OK) {
        status = count_ports(kind->component, OUTPUT, &kind->output_count, err);
    }
    return status == GB_OK && outputs_before + kind->output_count > GB_MAX_OUTLETS
               ? refuse_more_ports(err)
               : status;
}

gb_status gb_couple(const gb_wire *wire, const gb_kind *from, const gb_kind *to, gb_coupling *out,
                    gb_error *err)
{
    memset(out, 0, sizeof *out);
    out->from = wire->from.value;
    out->to = wire->to.value;
    gb_status status = find_port(from->component, OUTPUT, wire->output, &out->outlet, err);
    out->outlet = (uint16_t)(out->outlet + from->first_outlet);
    return status == GB_OK ? find_port(to->component, INPUT, wire->input, &out->input, err)
                           : status;
}

uint16_t gb_blueprint_foreign_outlet(const gb_blueprint *blueprint, const char *port)
{
    for (size_t outlet = blueprint->outputs + 1; outlet < blueprint->outlets.count; outlet++) {
        if (strcmp(blueprint->outlets.items[outlet].port, port) == 0) {
            return (uint16_t)outlet;
        }
    }
    return GB_TIMER_OUTLET;
}

static bool add_foreign_outlets(gb_blueprint *blueprint, const gb_component *component)
{
    for (direction way = INPUT; way <= OUTPUT; way++) {
        const char *port;
        for (size_t i = 0; (port = port_at(component, way, i)); i++) {
            if (gb_blueprint_foreign_outlet(blueprint, port) == GB_TIMER_OUTLET &&
                !GB_PUSH(&blueprint->outlets, (gb_outlet){.port = port})) {
                return false;
            }
        }
    }
    return true;
}

static gb_status list_outlets(gb_blueprint *blueprint, gb_error *err)
{
    if (!GB_EXTEND(&blueprint->outlets, blueprint->outputs + 1)) {
        return gb_fail_no_memory(err);
    }
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the count above cannot wrap to 0. */
    blueprint->outlets.items[GB_TIMER_OUTLET].port = "";
    GB_EACH (gb_kind *, each, &blueprint->kinds) {
        const gb_kind *kind = *each;
        for (uint16_t i = 0; i < kind->output_count; i++) {
            blueprint->outlets.items[kind->first_outlet + i] =
                (gb_outlet){.port = kind->component->outputs[i], .sender = kind};
        }
        if (!add_foreign_outlets(blueprint, kind->component)) {
            return gb_fail_no_memory(err);
        }
        if (blueprint->outlets.count > GB_MAX_OUTLETS) {
            return refuse_more_ports(err);
        }
    }
    return GB_OK;
}

static int16_t input_for(const gb_kind *kind, const gb_outlet *outlet)
{
    if (outlet->sender && gb_kind_ignores(kind, outlet->sender)) {
        return GB_IGNORED;
    }
    int16_t best = GB_NO_INPUT;
    size_t longest = 0;
    for (uint16_t i = 0; i < kind->input_count; i++) {
        const char *name = kind->component->inputs[i].name;
        size_t length = strlen(name);
        if (length > longest && strncmp(outlet->port, name, length) == 0 &&
            (outlet->port[length] == '\0' || outlet->port[length] == '.')) {
            best = (int16_t)i;
            longest = length;
        }
    }
    return best;
}

static bool connect_inputs(gb_blueprint *blueprint, gb_kind *kind)
{
    kind->input_of = calloc(blueprint->outlets.count, sizeof *kind->input_of);
    if (!kind->input_of) {
        return false;
    }
    kind->input_of[GB_TIMER_OUTLET] = GB_TIMER;
    for (size_t i = GB_TIMER_OUTLET + 1; i < blueprint->outlets.count; i++) {
        gb_outlet *outlet = &blueprint->outlets.items[i];
        int16_t input = kind->input_of[i] = input_for(kind, outlet);
        if (input >= 0 && kind->component->inputs[input].reach != GB_WIRED &&
            !GB_PUSH(&outlet->listeners, kind)) {
            return false;
        }
    }
    return true;
}

void gb_blueprint_disconnect(gb_blueprint *blueprint)
{
    GB_EACH (gb_outlet, outlet, &blueprint->outlets) {
        GB_ARRAY_FREE(&outlet->listeners);
    }
    GB_ARRAY_FREE(&blueprint->outlets);
    GB_EACH (gb_kind *, kind, &blueprint->kinds) {
        free((*kind)->input_of);
        (*kind)->input_of = NULL;
    }
}

gb_status gb_blueprint_connect(gb_blueprint *blueprint, gb_error *err)
{
    gb_blueprint_disconnect(blueprint);
    gb_status status = list_outlets(blueprint, err);
    for (size_t i = 0; i < blueprint->kinds.count && status == GB_OK; i++) {
        status =
            connect_inputs(blueprint, blueprint->kinds.items[i]) ? GB_OK : gb_fail_no_memory(err);
    }
    return status;
}
