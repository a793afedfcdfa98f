#include "ddm/config/text.h"

#include <string.h>

#include "base/error.h"

size_t gb_plain_character_bytes(const unsigned char *text)
{
    if (*text < 0x80) {
        return (*text >= ' ' && *text != 0x7f) || *text == '\t';
    }
    const size_t count = *text < 0xc2 || *text > 0xf4 ? 0 : 2U + (*text >= 0xe0) + (*text >= 0xf0);
    for (size_t i = 1; i < count; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
    }
    return count;
}

gb_status gb_check_plain_text(const char *text, gb_error *err)
{
    for (size_t count; *text; text += count) {
        count = gb_plain_character_bytes((const unsigned char *)text);
        if (count == 0) {
            return gb_fail(
                err, GB_ERR_INVALID_INPUT,
                "the byte 0x%02x is not plain text; remove it, or save the file as UTF-8",
                (unsigned char)*text);
        }
    }
    return GB_OK;
}

void gb_remove_quotes(char *value)
{
    static const char *const pairs[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}};
    const size_t length = strlen(value);
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        const size_t mark = strlen(pairs[i][0]);
        if (length >= 2 * mark && strncmp(value, pairs[i][0], mark) == 0 &&
            strcmp(value + length - mark, pairs[i][1]) == 0) {
            memmove(value, value + mark, length - 2 * mark);
            value[length - 2 * mark] = '\0';
            return;
        }
    }
}
