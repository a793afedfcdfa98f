/* A whole text file in memory, as UTF-8. */
#ifndef GB_TABLE_TEXT_H
#define GB_TABLE_TEXT_H

#include "base/array.h"
#include "table/source.h"

#define GB_TEXT_MAX_GIB 8

/* Without a byte-order mark. A NUL follows the last byte, and there may be others before it. */
typedef GB_ARRAY(char) gb_text;

/* Reads the rest of a stream. With no encoding, it tells UTF-8, UTF-16,
 * UTF-32 and Windows-1252 apart. The caller frees *out with GB_ARRAY_FREE, also on failure. */
gb_status gb_text_load(const gb_source *source, FILE *file, const char *encoding, gb_text *out);

#endif
