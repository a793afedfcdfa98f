#include "batch/worker/placeholders.h"

#include <ctype.h>
#include <stdio.h>

static const gb_placeholder *find(const char *inside, const gb_placeholder *known, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const size_t length = strlen(known[i].name);
        if (strncmp(inside, known[i].name, length) == 0 && inside[length] == '}') {
            return &known[i];
        }
    }
    return NULL;
}

static bool is_letter(char character)
{
    return isalpha((uint8_t)character) || character == '_' || (uint8_t)character >= 0x80;
}

static bool looks_like_a_name(const char *inside)
{
    if (!is_letter(*inside)) {
        return false;
    }
    while (is_letter(*inside) || isdigit((uint8_t)*inside) || *inside == '-') {
        inside++;
    }
    return *inside == '}';
}

static gb_status refuse_name(const char *word, const char *inside, const gb_placeholder *known,
                             size_t count, gb_error *err)
{
    char choices[160] = "";
    size_t used = 0;
    for (size_t i = 0; i < count && used < sizeof choices; i++) {
        if (known[i].value) {
            used += (size_t)snprintf(choices + used, sizeof choices - used, " {%s}", known[i].name);
        }
    }
    const size_t length = strcspn(inside, "}");
    const int shown = length < 64 ? (int)length : 64;
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                   "{%.*s} in the model's argument '%.80s' names no parameter; use one of%s, or "
                   "write {{%.*s}} for the braces themselves",
                   shown, inside, word, choices, shown, inside);
}

gb_status gb_fill_placeholders(const char *word, const gb_placeholder *known, size_t count,
                               char **out, gb_error *err)
{
    gb_chars filled = {0};
    bool has_memory = gb_chars_add(&filled, "", 0);
    gb_status status = GB_OK;
    /* A bit for each open brace, set if it was doubled. So the }} that ends JSON stays whole. */
    uint64_t doubled = 0;
    for (const char *next = word; *next && has_memory && status == GB_OK;) {
        const bool may_open = *next == '{' && (next == word || next[-1] != '$');
        const gb_placeholder *found = may_open ? find(next + 1, known, count) : NULL;
        if (found && found->value) {
            has_memory = gb_chars_add(&filled, found->value, strlen(found->value));
            next += strlen(found->name) + 2;
        } else if (found) {
            status = gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                             "a resident model starts once for many runs, so its arguments cannot "
                             "hold {%.64s}; have it ask through <guardband/batch.h>",
                             found->name);
        } else if (may_open && looks_like_a_name(next + 1)) {
            status = refuse_name(word, next + 1, known, count, err);
        } else {
            bool is_pair = false;
            if (*next == '{') {
                is_pair = next[1] == '{';
                doubled = doubled << 1 | is_pair;
            } else if (*next == '}') {
                is_pair = (doubled & 1) && next[1] == '}';
                doubled >>= 1;
            }
            has_memory = gb_chars_add(&filled, next, 1);
            next += 1 + is_pair;
        }
    }
    status = has_memory ? status : gb_fail_no_memory(err);
    if (status != GB_OK) {
        GB_ARRAY_FREE(&filled);
    }
    *out = filled.items;
    return status;
}
