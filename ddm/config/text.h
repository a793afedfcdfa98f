/* Text as people type it into a file. */
#ifndef GB_DDM_CONFIG_TEXT_H
#define GB_DDM_CONFIG_TEXT_H

#include <stddef.h>

#include "guardband/error.h"

/* How many bytes the character takes: 0 for a control character, or for what is not UTF-8. */
size_t gb_plain_character_bytes(const unsigned char *text);

/* A name that reads the same in two encodings would be two names. */
gb_status gb_check_plain_text(const char *text, gb_error *err);

/* Removes one pair, straight or curly, from around the whole value. */
void gb_remove_quotes(char *value);

#endif
