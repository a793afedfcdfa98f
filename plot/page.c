#include "plot/page.h"

#include <stdarg.h>

#include "plot/markup.h"

static const unsigned char style[] = {
#include "page.css.inc"
};

/* The policy makes the browser refuse any request, and the icon keeps it from looking for one. */
static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<link rel=\"icon\" href=\"data:,\">\n";

gb_page gb_page_begin(FILE *file, const char *title, const char *subtitle)
{
    fputs(head, file);
    gb_put_element(file, "title", NULL, title);
    fputs("<style>\n", file);
    fwrite(style, 1, sizeof style, file);
    fputs("</style>\n</head>\n<body>\n<header>\n", file);
    gb_put_element(file, "h1", NULL, title);
    gb_put_element(file, "p", NULL, subtitle);
    fputs("</header>\n<main>\n", file);
    return (gb_page){.file = file};
}

void gb_page_end(gb_page *page, const char *footer)
{
    fputs("</main>\n", page->file);
    gb_put_element(page->file, "footer", NULL, footer);
    fputs("</body>\n</html>\n", page->file);
}

void gb_section_begin(gb_page *page, const char *id, const char *heading)
{
    fputs("<section id=\"", page->file);
    gb_put_escaped(page->file, id);
    fputs("\">\n", page->file);
    gb_put_element(page->file, "h2", NULL, heading);
}

void gb_section_end(gb_page *page)
{
    fputs("</section>\n", page->file);
}

void gb_columns_begin(gb_page *page)
{
    fputs("<div class=\"columns\">\n", page->file);
}

void gb_columns_end(gb_page *page)
{
    fputs("</div>\n", page->file);
}

void gb_paragraph(gb_page *page, gb_tone tone, const char *format, ...)
{
    static const char *const classes[] = {[GB_PLAIN] = NULL,
                                          [GB_HEADLINE] = "headline",
                                          [GB_WARNING] = "warning",
                                          [GB_ASIDE] = "aside"};
    char text[GB_MAX_PARAGRAPH_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    gb_put_element(page->file, "p", classes[tone], text);
}

void gb_tiles(gb_page *page, const gb_tile *tiles, size_t count)
{
    fputs("<ul class=\"tiles\">\n", page->file);
    for (const gb_tile *tile = tiles; tile < tiles + count; tile++) {
        fputs("<li>", page->file);
        gb_put_element(page->file, "strong", NULL, tile->value);
        gb_put_escaped(page->file, tile->meaning);
        fputs("</li>\n", page->file);
    }
    fputs("</ul>\n", page->file);
}
