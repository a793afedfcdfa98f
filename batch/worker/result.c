#include "batch/worker/result.h"

#include <ctype.h>
#include <jansson.h>
#include <math.h>
#include <stdio.h>

static bool is_space(char byte)
{
    return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
}

static void keep(gb_result_finder *finder, char byte)
{
    finder->is_too_long = finder->is_too_long || finder->latest.count >= GB_RESULT_MAX_BYTES ||
                          !gb_chars_add(&finder->latest, &byte, 1);
}

static void continue_object(gb_result_finder *finder, char byte)
{
    keep(finder, byte);
    if (finder->is_in_string) {
        finder->is_in_string = byte != '"' || finder->is_escaped;
        finder->is_escaped = byte == '\\' && !finder->is_escaped;
        finder->depth = byte == '\n' ? 0 : finder->depth; /* No string spans lines. */
    } else if (!is_space(byte)) {
        finder->is_in_string = byte == '"';
        finder->depth += byte == '{' || byte == '[';
        finder->depth -= byte == '}' || byte == ']';
        finder->previous = byte;
    }
}

/* Chatter such as "{step 3}" or "[info]" begins nothing. A list of objects does, so that its last
 * item cannot pass for the result. */
static bool begins_json(char opener, char next)
{
    return opener == '{' ? next == '"' || next == '}' || next == '\'' : next == '{';
}

static void feed(gb_result_finder *finder, char byte)
{
    const bool begins_line = !finder->is_mid_line;
    if (finder->depth > 0 && byte == '{' && begins_line && !finder->is_indented &&
        !strchr("[,:", finder->previous)) {
        finder->depth = 0; /* It cannot belong to what came before, which was cut short. */
    }
    if (finder->opener && !is_space(byte)) {
        if (begins_json(finder->opener, byte)) {
            finder->latest.count = 0;
            finder->is_too_long = finder->is_in_string = finder->is_escaped = false;
            continue_object(finder, finder->opener);
        }
        finder->opener = '\0';
    }
    if (finder->depth > 0) {
        continue_object(finder, byte);
    } else if (begins_line && (byte == '{' || byte == '[')) {
        finder->opener = byte;
    }
    const bool ends_line = byte == '\n' || byte == '\r';
    const bool is_byte_order_mark = byte == '\xef' || byte == '\xbb' || byte == '\xbf';
    finder->is_indented = !ends_line;
    finder->is_mid_line = !ends_line && (!begins_line || !(is_space(byte) || is_byte_order_mark));
}

void gb_result_finder_feed(gb_result_finder *finder, const char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        feed(finder, bytes[i]);
    }
}

static bool is_not_finite(const char *word, size_t length)
{
    char *end;
    const double number = strtod(word, &end);
    return end == word + length && !isfinite(number);
}

/* JSON has no NaN or infinity, yet Python and printf write them. They become null. Bytes that may
 * not be UTF-8 matter only in names, so they are kept unless told otherwise. */
static bool make_strict(const gb_chars *loose, bool keeps_high_bytes, gb_chars *strict)
{
    bool has_memory = true;
    bool is_in_string = false;
    for (size_t at = 0, length; at < loose->count && has_memory; at += length) {
        const char *next = loose->items + at;
        const bool is_word = !is_in_string && (isalnum((uint8_t)*next) || *next == '-');
        length = is_word ? strcspn(next, " \t\r\n,:]}\"") : 1;
        length += is_in_string && *next == '\\' && (next[1] == '"' || next[1] == '\\');
        is_in_string ^= *next == '"';
        if (is_word && is_not_finite(next, length)) {
            has_memory = gb_chars_add(strict, "null", 4);
        } else {
            const bool is_replaced = !keeps_high_bytes && (uint8_t)*next >= 0x80;
            has_memory = gb_chars_add(strict, is_replaced ? "?" : next, length);
        }
    }
    return has_memory;
}

static json_t *parse(const gb_chars *text, bool keeps_high_bytes, json_error_t *fault)
{
    gb_chars strict = {0};
    *fault = (json_error_t){.text = "out of memory"};
    json_t *root = make_strict(text, keeps_high_bytes, &strict)
                       ? json_loadb(strict.items, strict.count,
                                    JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, fault)
                       : NULL;
    GB_ARRAY_FREE(&strict);
    return root;
}

static gb_status refuse_long_name(const char *name, gb_error *err)
{
    return gb_fail(err, GB_ERR_LIMIT, "gave a result whose name, '%.40s...', is over %d bytes",
                   name, GB_RESULT_MAX_NAME);
}

gb_status gb_result_fields_add(gb_result_fields *fields, const char *name, double value,
                               gb_error *err)
{
    if (gb_name_map_find(&fields->names, name)) {
        return gb_fail(err, GB_ERR_INVALID_INPUT, "gave two results named '%s'", name);
    }
    if (fields->names.by_hash.count >= GB_RESULT_MAX_NUMBERS) {
        return gb_fail(err, GB_ERR_LIMIT,
                       "gave over %d numbers; write long series to a file, with --keep-files",
                       GB_RESULT_MAX_NUMBERS);
    }
    gb_speech_text(&fields->speech, name);
    gb_speech_real(&fields->speech, isfinite(value) ? value : (double)NAN);
    const bool has_memory = gb_name_map_put(&fields->names, name) && !fields->speech.failed;
    return has_memory ? GB_OK : gb_fail_no_memory(err);
}

typedef struct walk {
    gb_result_fields *fields;
    char name[GB_RESULT_MAX_NAME + 1];
    gb_error *err;
} walk;

static gb_status add_numbers(walk *state, size_t length, json_t *value);

/* NOLINTNEXTLINE(misc-no-recursion): each level lengthens the name, which is bounded. */
static gb_status add_member(walk *state, size_t length, const char *key, json_t *value)
{
    if (json_is_string(value)) {
        return GB_OK;
    }
    length += (size_t)snprintf(state->name + length, sizeof state->name - length, "%s%s",
                               length > 0 ? "." : "", *key ? key : "_");
    return length < sizeof state->name ? add_numbers(state, length, value)
                                       : refuse_long_name(state->name, state->err);
}

/* NOLINTNEXTLINE(misc-no-recursion): as above. */
static gb_status add_numbers(walk *state, size_t length, json_t *value)
{
    if (!json_is_object(value) && !json_is_array(value)) {
        const double number = json_is_null(value)      ? (double)NAN
                              : json_is_boolean(value) ? json_is_true(value)
                                                       : json_number_value(value);
        return gb_result_fields_add(state->fields, state->name, number, state->err);
    }
    gb_status status = GB_OK;
    for (void *at = json_object_iter(value); at && status == GB_OK;
         at = json_object_iter_next(value, at)) {
        status = add_member(state, length, json_object_iter_key(at), json_object_iter_value(at));
    }
    for (size_t i = 0; i < json_array_size(value) && status == GB_OK; i++) {
        char key[24];
        snprintf(key, sizeof key, "%zu", i);
        status = add_member(state, length, key, json_array_get(value, i));
    }
    return status;
}

gb_status gb_result_finder_finish(const gb_result_finder *finder, gb_result_fields *fields,
                                  gb_error *err)
{
    if (finder->is_too_long) {
        return gb_fail(err, GB_ERR_LIMIT, "printed a result of over %d MiB",
                       GB_RESULT_MAX_BYTES >> 20);
    }
    if (finder->opener == '{') {
        return gb_fail(err, GB_ERR_INVALID_INPUT, "printed a result that ends after its {");
    }
    if (finder->latest.count == 0 || finder->latest.items[0] != '{') {
        return gb_fail(err, GB_ERR_INVALID_INPUT,
                       "printed no result; it must print a JSON object, such as {\"cost\": 3}, at "
                       "the start of a line of standard output");
    }
    json_error_t fault;
    json_t *root = parse(&finder->latest, true, &fault);
    if (!root && json_error_code(&fault) == json_error_invalid_utf8) {
        root = parse(&finder->latest, false, &fault);
    }
    if (!root) {
        return gb_fail(err, GB_ERR_INVALID_INPUT, "printed a result that is not JSON: %s",
                       fault.text);
    }
    const gb_status status = add_numbers(&(walk){.fields = fields, .err = err}, 0, root);
    json_decref(root);
    return status;
}

void gb_result_fields_free(gb_result_fields *fields)
{
    GB_ARRAY_FREE(&fields->speech.text);
    gb_name_map_free(&fields->names);
}
