/* What the parts of this folder share: text into HTML, and the frame around a figure. */
#ifndef GB_PLOT_MARKUP_H
#define GB_PLOT_MARKUP_H

#include "plot/page.h"

/* Safe between tags and in a quoted attribute. Controls, and bytes that are not UTF-8, show as
 * U+FFFD. */
void gb_put_escaped(FILE *file, const char *text);

/* The class may be NULL. If the text is, nothing is written. */
void gb_put_element(FILE *file, const char *tag, const char *class_name, const char *text);

void gb_figure_begin(gb_page *page, const char *class_name, const char *title);
void gb_figure_end(gb_page *page, const char *note); /* The note may be NULL. */

#endif
