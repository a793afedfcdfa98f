#include "table/text.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/numbers.h"
#include "table/encoding.h"

enum {
    BLOCK_SIZE = 1 << 16,
    DOS_END_OF_FILE = 0x1a
};

static const uint64_t max_size = (uint64_t)GB_TEXT_MAX_GIB << 30;

static const char unpack[] = "unpack it, or pipe it in with - as the file name";
static const char export[] = "export the table as CSV";
static const char give_table[] = "give a CSV table";

static const struct {
    const char *start;
    const char *what;
    const char *remedy;
} other_formats[] = {
    {"\x1f\x8b", "a gzip file", unpack},
    {"BZh91AY", "a bzip2 file", unpack},
    {"\xfd\x37zXZ", "an xz file", unpack},
    {"\x28\xb5\x2f\xfd", "a zstd file", unpack},
    {"PK\x03\x04", "a workbook or a zip archive", "save the sheet as CSV, or unpack the archive"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"},
    {"PAR1", "a Parquet file", export},
    {"SQLite format 3", "an SQLite database", export},
    {"<?xml", "an XML file", export},
    {"{\"", "a JSON file", export},
    {"[{", "a JSON file", export},
    {"\xd4\xc3\xb2\xa1", "a packet capture", give_table},
    {"\xa1\xb2\xc3\xd4", "a packet capture", give_table},
    {"\x4d\x3c\xb2\xa1", "a packet capture", give_table},
    {"\n\r\r\n", "a packet capture", give_table},
};

/* Looks at the first block alone, so that a wrong file of any size is refused at once. */
static gb_status check_is_text(const gb_source *source, const gb_text *start, const char *encoding)
{
    for (size_t i = 0; i < GB_COUNT_OF(other_formats); i++) {
        if (strncmp(start->items, other_formats[i].start, strlen(other_formats[i].start)) == 0) {
            return gb_reject(source, GB_WHOLE_FILE, "this is %s, not a text table; %s",
                             other_formats[i].what, other_formats[i].remedy);
        }
    }
    bool nul_in_first_line = strcspn(start->items, "\r\n") == strlen(start->items) &&
                             strlen(start->items) < start->count;
    if (nul_in_first_line && !encoding && !gb_wide_encoding(start)) {
        return gb_reject(source, GB_WHOLE_FILE, "this is binary data, not a text table; %s",
                         export);
    }
    return GB_OK;
}

static gb_status reject_size(const gb_source *source)
{
    return gb_reject(source, GB_WHOLE_FILE,
                     "the file is over the limit of %d GiB; keep a shorter time or fewer columns",
                     GB_TEXT_MAX_GIB);
}

static gb_status read_more(const gb_source *source, FILE *file, size_t size, gb_text *text)
{
    if (!GB_RESERVE(text, text->count + size + 1)) {
        return gb_fail_no_memory(source->err);
    }
    text->count += fread(text->items + text->count, 1, size, file);
    text->items[text->count] = '\0';
    if (ferror(file)) {
        return gb_reject(source, GB_WHOLE_FILE, "%s; give a file that can be read",
                         strerror(errno));
    }
    return text->count > max_size ? reject_size(source) : GB_OK;
}

static gb_status read_all(const gb_source *source, FILE *file, const char *encoding, gb_text *text)
{
    struct stat facts;
    bool is_regular = fstat(fileno(file), &facts) == 0 && S_ISREG(facts.st_mode);
    uint64_t size = is_regular ? (uint64_t)facts.st_size : 0;
    if (size > max_size) {
        return reject_size(source);
    }
    gb_status status = read_more(source, file, BLOCK_SIZE, text);
    if (status == GB_OK) {
        status = check_is_text(source, text, encoding);
    }
    while (status == GB_OK && !feof(file)) {
        /* One byte more than is left, so that the same read finds the end. */
        size_t wanted = size >= text->count ? (size_t)(size - text->count) + 1 : BLOCK_SIZE;
        status = read_more(source, file, wanted, text);
    }
    return status;
}

gb_status gb_text_load(const gb_source *source, FILE *file, const char *encoding, gb_text *out)
{
    *out = (gb_text){0};
    gb_status status = read_all(source, file, encoding, out);
    if (status == GB_OK) {
        status = gb_text_decode(source, encoding, out);
    }
    if (status == GB_OK && out->count > 0 && out->items[out->count - 1] == DOS_END_OF_FILE) {
        out->items[--out->count] = '\0';
    }
    return status;
}
