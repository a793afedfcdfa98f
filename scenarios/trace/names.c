#include "scenarios/trace/names.h"

#include <string.h>

#include "base/random.h"
#include "table/number.h"

static uint64_t hash_name(const char *name)
{
    uint64_t hash = 0;
    uint64_t word = 0;
    for (size_t i = 0; name[i]; i++) {
        word = word << 8 | (unsigned char)name[i];
        if (i % sizeof word == sizeof word - 1) {
            hash = gb_hash(hash, word);
        }
    }
    return gb_hash(hash, word);
}

bool gb_names_intern(gb_names *names, gb_map *index, const char *name, uint32_t *id)
{
    /* Names with the same hash take the keys after it. */
    uint64_t key = hash_name(name);
    for (const gb_map_entry *entry; (entry = gb_map_find(index, key)); key++) {
        if (strcmp(names->items[entry->number], name) == 0) {
            *id = (uint32_t)entry->number;
            return true;
        }
    }
    char *copy = GB_RESERVE(names, names->count + 1) ? strdup(name) : NULL;
    gb_map_entry *entry = copy ? gb_map_put(index, key) : NULL;
    if (!entry) {
        free(copy);
        return false;
    }
    entry->number = *id = (uint32_t)names->count;
    names->items[names->count++] = copy;
    return true;
}

/* Moves past the run of digits, and gives where its value starts. */
static const char *take_digits(const char **at)
{
    while (**at == '0') {
        ++*at;
    }
    const char *start = *at;
    while (gb_is_digit(**at)) {
        ++*at;
    }
    return start;
}

int gb_natural_compare(const char *a, const char *b)
{
    const char *left = a;
    const char *right = b;
    while (*left || *right) {
        int order = 0;
        if (gb_is_digit(*left) && gb_is_digit(*right)) {
            const char *left_start = take_digits(&left);
            const char *right_start = take_digits(&right);
            ptrdiff_t longer = (left - left_start) - (right - right_start);
            order = longer != 0 ? (longer > 0) - (longer < 0)
                                : memcmp(left_start, right_start, (size_t)(left - left_start));
        } else {
            order = (unsigned char)*left++ - (unsigned char)*right++;
        }
        if (order != 0) {
            return order;
        }
    }
    return strcmp(a, b); /* 7 and 007 */
}

/* Past blanks and a terminal's colour codes. */
static const char *skip_unseen(const char *text)
{
    text = gb_skip_blanks(text);
    while (text[0] == '\x1b' && text[1] == '[') {
        text += 2 + strspn(text + 2, "0123456789;");
        text = gb_skip_blanks(text + (*text == 'm'));
    }
    return text;
}

static uint64_t hash_of_look(const char *name)
{
    uint64_t hash = 0;
    for (; *(name = skip_unseen(name)) && strcmp(name, ".0") != 0; name++) {
        bool is_capital = *name >= 'A' && *name <= 'Z';
        hash = gb_hash(hash, (unsigned char)(is_capital ? *name - 'A' + 'a' : *name));
    }
    return hash;
}

bool gb_names_find_lookalikes(const gb_names *names, const char *pair[2])
{
    gb_map looks = {0};
    bool has_memory = true;
    pair[0] = pair[1] = NULL;
    for (size_t i = 0; i < names->count && has_memory && !pair[0]; i++) {
        gb_map_entry *entry = gb_map_put(&looks, hash_of_look(names->items[i]));
        has_memory = entry != NULL;
        if (entry && entry->pointer) {
            pair[0] = entry->pointer;
            pair[1] = names->items[i];
        } else if (entry) {
            entry->pointer = names->items[i];
        }
    }
    gb_map_free(&looks);
    return has_memory;
}

bool gb_names_copy(const gb_names *from, gb_names *to)
{
    if (!GB_RESERVE(to, from->count)) {
        return false;
    }
    for (; to->count < from->count; to->count++) {
        to->items[to->count] = strdup(from->items[to->count]);
        if (!to->items[to->count]) {
            return false;
        }
    }
    return true;
}

void gb_names_free(gb_names *names)
{
    GB_EACH (char *, name, names) {
        free(*name);
    }
    GB_ARRAY_FREE(names);
}
