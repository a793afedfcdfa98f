#include "plot/markup.h"

#include <stdbool.h>
#include <stdint.h>

static bool is_shown(uint32_t code)
{
    bool is_control = code < ' ' || (code >= 0x7f && code <= 0x9f);
    bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
    /* These would turn the rest of a sentence round. */
    bool sets_direction = (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    return !is_control && !is_surrogate && !sets_direction && code <= 0x10ffff;
}

/* Gives the character's length in bytes. One that is malformed has the code 0. */
static size_t decode(const unsigned char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (*text < 0xc0 || *text >= 0xf8) {
        *code = *text < 0x80 ? *text : 0;
        return 1;
    }
    const size_t length = *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : 4;
    *code = *text & (0x7fU >> length);
    size_t read = 1;
    for (; read < length && (text[read] & 0xc0) == 0x80; read++) {
        *code = *code << 6 | (text[read] & 0x3fU);
    }
    if (read < length || *code < least[length]) {
        *code = 0;
    }
    return read;
}

void gb_put_escaped(FILE *file, const char *text)
{
    static const char *const entities[] = {
        ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&quot;", ['\''] = "&#39;"};
    for (const unsigned char *next = (const unsigned char *)text; *next;) {
        uint32_t code;
        size_t length = decode(next, &code);
        if (!is_shown(code)) {
            fputs("&#xfffd;", file);
        } else if (code <= '>' && entities[code]) {
            fputs(entities[code], file);
        } else {
            fwrite(next, 1, length, file);
        }
        next += length;
    }
}

void gb_put_element(FILE *file, const char *tag, const char *class_name, const char *text)
{
    if (!text) {
        return;
    }
    if (class_name) {
        fprintf(file, "<%s class=\"%s\">", tag, class_name);
    } else {
        fprintf(file, "<%s>", tag);
    }
    gb_put_escaped(file, text);
    fprintf(file, "</%s>\n", tag);
}

void gb_figure_begin(gb_page *page, const char *class_name, const char *title)
{
    page->figures++;
    fprintf(page->file, "<figure id=\"figure-%u\" class=\"%s\">\n<figcaption><span>%u</span> ",
            page->figures, class_name, page->figures);
    gb_put_escaped(page->file, title);
    fputs("</figcaption>\n", page->file);
}

void gb_figure_end(gb_page *page, const char *note)
{
    gb_put_element(page->file, "p", "aside", note);
    fputs("</figure>\n", page->file);
}
