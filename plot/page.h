/* Writes an HTML page that is one file, and asks the network for nothing.
 *
 * Every string that a call in this folder takes is plain text, and stays text on the page. Nothing
 * here allocates or fails: the caller checks ferror at the end. */
#ifndef GB_PLOT_PAGE_H
#define GB_PLOT_PAGE_H

#include <stddef.h>
#include <stdio.h>

typedef struct gb_page {
    FILE *file;
    unsigned figures; /* So far. They are numbered. */
} gb_page;

gb_page gb_page_begin(FILE *file, const char *title, const char *subtitle);
void gb_page_end(gb_page *page, const char *footer);

/* The id is for links, and is made of small letters and hyphens. */
void gb_section_begin(gb_page *page, const char *id, const char *heading);
void gb_section_end(gb_page *page);

/* Figures and tables between these stand two abreast, where there is room. */
void gb_columns_begin(gb_page *page);
void gb_columns_end(gb_page *page);

typedef enum gb_tone {
    GB_PLAIN,
    GB_HEADLINE,
    GB_WARNING,
    GB_ASIDE,
} gb_tone;

/* Longer text is cut at this many bytes. */
#define GB_MAX_PARAGRAPH_BYTES 2048

__attribute__((format(printf, 3, 4))) void gb_paragraph(gb_page *page, gb_tone tone,
                                                        const char *format, ...);

/* A figure in large type, with what it means below. */
typedef struct gb_tile {
    const char *value;
    const char *meaning;
} gb_tile;

void gb_tiles(gb_page *page, const gb_tile *tiles, size_t count);

#endif
