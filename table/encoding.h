/* Tells how a file is encoded, and converts it to UTF-8. */
#ifndef GB_TABLE_ENCODING_H
#define GB_TABLE_ENCODING_H

#include "table/text.h"

/* iconv's name for the UTF-16 or UTF-32 that the first bytes show, or NULL. */
const char *gb_wide_encoding(const gb_text *bytes);

/* Replaces the bytes with their text. The encoding may be NULL. */
gb_status gb_text_decode(const gb_source *source, const char *encoding, gb_text *text);

/* What to do about text that is in another encoding than it was taken for. */
const char *gb_encoding_remedy(const gb_source *source);

#endif
