#include "cli/option_values.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "cli/text.h"

static void *field_of(const gb_option *option, gb_request *request)
{
    return (char *)request + option->offset;
}

static gb_status refuse(const gb_option *option, const char *text, const char *remedy,
                        gb_error *err)
{
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "--%s cannot be '%.64s'; give %s", option->name,
                   text, remedy);
}

static gb_status parse_number(const gb_option *option, const char *text, bool is_whole, double *out,
                              gb_error *err)
{
    char *end;
    *out = strtod(text, &end);
    if (end != text && !*end && *out >= option->least && *out <= option->most &&
        (!is_whole || *out == floor(*out))) {
        return GB_OK;
    }
    char remedy[80];
    snprintf(remedy, sizeof remedy, "a %snumber from %.12g to %.12g", is_whole ? "whole " : "",
             option->least, option->most);
    return refuse(option, text, remedy, err);
}

gb_status gb_take_real(const gb_option *option, const char *text, gb_request *request,
                       gb_error *err)
{
    return parse_number(option, text, false, field_of(option, request), err);
}

gb_status gb_take_whole(const gb_option *option, const char *text, gb_request *request,
                        gb_error *err)
{
    double number;
    gb_status status = parse_number(option, text, true, &number, err);
    if (status == GB_OK) {
        *(uint32_t *)field_of(option, request) = (uint32_t)number;
    }
    return status;
}

/* Traces are in whole metres. */
gb_status gb_take_metres(const gb_option *option, const char *text, gb_request *request,
                         gb_error *err)
{
    double number;
    gb_status status = parse_number(option, text, false, &number, err);
    if (status == GB_OK) {
        *(uint32_t *)field_of(option, request) = (uint32_t)lround(number);
    }
    return status;
}

gb_status gb_take_bytes(const gb_option *option, const char *text, gb_request *request,
                        gb_error *err)
{
    static const char prefixes[] = "KMGT";
    char *unit;
    double bytes = strtod(text, &unit);
    unit += *unit == ' ';
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        const bool is_binary = *++unit == 'i';
        unit += is_binary;
        bytes *= pow(is_binary ? 1024 : 1000, (double)(prefix - prefixes + 1));
    }
    if ((*unit && strcasecmp(unit, "B") != 0) ||
        !(bytes >= option->least && bytes <= option->most)) {
        char remedy[80];
        snprintf(remedy, sizeof remedy, "at least %.0f bytes, as in 500000, 500M or 2GiB",
                 option->least);
        return refuse(option, text, remedy, err);
    }
    *(uint64_t *)field_of(option, request) = (uint64_t)bytes;
    return GB_OK;
}

gb_status gb_take_band(const gb_option *option, const char *text, gb_request *request,
                       gb_error *err)
{
    gb_status status = gb_take_metres(option, text, request, err);
    if (request->run.node.band == 0) {
        request->run.node.band = GB_NO_BAND;
    }
    return status;
}

gb_status gb_take_seed(const gb_option *option, const char *text, gb_request *request,
                       gb_error *err)
{
    char *end;
    errno = 0;
    request->run.seed = request->battle.seed = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno != 0) {
        return refuse(option, text, "a whole number from 0 to 18446744073709551615", err);
    }
    return GB_OK;
}

gb_status gb_take_flag(const gb_option *option, const char *text, gb_request *request,
                       gb_error *err)
{
    (void)text;
    (void)err;
    *(bool *)field_of(option, request) = true;
    return GB_OK;
}

gb_status gb_take_path(const gb_option *option, const char *text, gb_request *request,
                       gb_error *err)
{
    /* A leading dash is far more often a forgotten value than a file's name. */
    if (!*text || *text == '-') {
        return refuse(option, text, "the name of a file to write", err);
    }
    *(const char **)field_of(option, request) = text;
    return GB_OK;
}

gb_status gb_take_input(const gb_option *option, const char *text, gb_request *request,
                        gb_error *err)
{
    if (strcmp(text, "-") != 0) {
        return gb_take_words(option, text, request, err);
    }
    *(const char **)field_of(option, request) = text;
    return GB_OK;
}

gb_status gb_take_words(const gb_option *option, const char *text, gb_request *request,
                        gb_error *err)
{
    if (!*text || *text == '-') {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "--%s has no value; write --%s %s",
                       option->name, option->name, option->value);
    }
    *(const char **)field_of(option, request) = text;
    return GB_OK;
}

gb_status gb_take_another(const gb_option *option, const char *text, gb_request *request,
                          gb_error *err)
{
    gb_words *words = field_of(option, request);
    return GB_PUSH(words, text) ? GB_OK : gb_fail_no_memory(err);
}

gb_status gb_take_filter(const gb_option *option, const char *text, gb_request *request,
                         gb_error *err)
{
    char remedy[256] = "";
    for (size_t i = 0; gb_filter_at(i); i++) {
        gb_append_choice(remedy, sizeof remedy, gb_filter_at(i)->name, !gb_filter_at(i + 1));
    }
    request->run.node.filter = text;
    return gb_filter_named(text) ? GB_OK : refuse(option, text, remedy, err);
}

gb_status gb_take_network(const gb_option *option, const char *text, gb_request *request,
                          gb_error *err)
{
    char remedy[256] = "";
    for (size_t i = 0; (request->run.network = gb_network_at(i)) != NULL; i++) {
        if (strcmp(request->run.network->name, text) == 0) {
            return GB_OK;
        }
        gb_append_choice(remedy, sizeof remedy, request->run.network->name, !gb_network_at(i + 1));
    }
    return refuse(option, text, remedy, err);
}

gb_status gb_take_transport(const gb_option *option, const char *text, gb_request *request,
                            gb_error *err)
{
    gb_transport *chosen = &request->run.node.transport;
    *chosen = strcmp(text, gb_transport_name(GB_RELIABLE)) == 0 ? GB_RELIABLE : GB_BEST_EFFORT;
    return strcmp(text, gb_transport_name(*chosen)) == 0
               ? GB_OK
               : refuse(option, text, "best-effort or reliable", err);
}

gb_status gb_take_time_mode(const gb_option *option, const char *text, gb_request *request,
                            gb_error *err)
{
    for (request->fight.mode = 0; request->fight.mode < GB_TIME_MODES; request->fight.mode++) {
        if (strcmp(gb_time_mode_name(request->fight.mode), text) == 0) {
            return GB_OK;
        }
    }
    return refuse(option, text, "real, conservative or optimistic", err);
}

gb_status gb_take_outage(const gb_option *option, const char *text, gb_request *request,
                         gb_error *err)
{
    bool is_partition = strcmp(option->name, gb_outage_option(GB_PARTITION)) == 0;
    return gb_add_outage(&request->run.faults, is_partition ? GB_PARTITION : GB_MULTICAST_CUT, text,
                         err);
}

gb_status gb_take_trace_flag(const gb_option *option, const char *text, gb_request *request,
                             gb_error *err)
{
    return gb_trace_options_set(&request->reading, option->name, text, err);
}

static bool names_policy(const char *text, gb_executor_policy *out)
{
    *out = strcmp(text, "on") == 0    ? GB_POLICY_ON
           : strcmp(text, "off") == 0 ? GB_POLICY_OFF
                                      : GB_POLICY_AUTOMATIC;
    return *out != GB_POLICY_AUTOMATIC || strcmp(text, "auto") == 0;
}

gb_status gb_take_policy(const gb_option *option, const char *text, gb_request *request,
                         gb_error *err)
{
    return names_policy(text, field_of(option, request))
               ? GB_OK
               : refuse(option, text, "on, off or auto", err);
}

/* To the executor, "on" means by a fixed threshold. */
gb_status gb_take_balance(const gb_option *option, const char *text, gb_request *request,
                          gb_error *err)
{
    gb_component_request *components = &request->components;
    if (names_policy(text, &components->balance)) {
        components->balance =
            components->balance == GB_POLICY_OFF ? GB_POLICY_OFF : GB_POLICY_AUTOMATIC;
        components->balance_threshold = 0;
        return GB_OK;
    }
    components->balance = GB_POLICY_ON;
    if (gb_take_real(option, text, request, NULL) == GB_OK) {
        return GB_OK;
    }
    char remedy[80];
    snprintf(remedy, sizeof remedy, "on, off, auto or a threshold from %g to %g", option->least,
             option->most);
    return refuse(option, text, remedy, err);
}

gb_status gb_take_workload(const gb_option *option, const char *text, gb_request *request,
                           gb_error *err)
{
    const bool is_b = strcasecmp(text, "B") == 0;
    request->components.workload = is_b ? GB_PHOLD_B : GB_PHOLD_A;
    return is_b || strcasecmp(text, "A") == 0 ? GB_OK : refuse(option, text, "A or B", err);
}
