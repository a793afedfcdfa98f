#include "plot/table.h"

#include <math.h>

#include "plot/markup.h"
#include "plot/ruler.h"

static void put_cells(FILE *file, const gb_bar_table *table, const char *tag,
                      const char *const *cells)
{
    for (size_t i = 0; i < table->columns; i++) {
        gb_put_element(file, tag, i < table->text_columns ? "text" : NULL, cells[i]);
    }
}

void gb_bar_table_begin(gb_page *page, const gb_bar_table *table)
{
    gb_figure_begin(page, "table", table->title);
    fputs("<table>\n<thead><tr>", page->file);
    put_cells(page->file, table, "th", table->headings);
    fputs(table->part_count > 0 ? "<td class=\"bar\"></td>" : "", page->file);
    fputs("</tr></thead>\n<tbody>\n", page->file);
}

static void draw_bar(FILE *file, const gb_bar_table *table, const double *amounts)
{
    double total = 0;
    for (size_t i = 0; i < table->part_count; i++) {
        total += amounts[i];
    }
    fputs("<td class=\"bar\"><svg viewBox=\"0 0 100 10\" preserveAspectRatio=\"none\">", file);
    double left = 0;
    for (size_t i = 0; i < table->part_count; i++) {
        if (amounts[i] > 0 && left < 100) {
            double width = fmin(100 * amounts[i] / table->full_bar, 100 - left);
            fprintf(file, "<path class=\"area ink%d\" d=\"M%.2f 0h%.2fv10H%.2fz\"><title>",
                    (int)table->parts[i].ink, left, width, left);
            gb_put_escaped(file, table->parts[i].name);
            fprintf(file, ": %s</title></path>", gb_value_label(amounts[i]).text);
            left += width;
        }
    }
    fputs(total > table->full_bar ? "<path class=\"break\" d=\"M90 11l2-12m1 12l2-12\"/>" : "",
          file);
    fputs("</svg></td>", file);
}

void gb_bar_table_row(gb_page *page, const gb_bar_table *table, const char *const *cells,
                      const double *amounts, bool is_marked)
{
    fputs(is_marked ? "<tr class=\"marked\">" : "<tr>", page->file);
    put_cells(page->file, table, "td", cells);
    if (table->part_count > 0) {
        draw_bar(page->file, table, amounts);
    }
    fputs("</tr>\n", page->file);
}

void gb_bar_table_end(gb_page *page, const gb_bar_table *table)
{
    fputs("</tbody>\n</table>\n<ul class=\"legend\">\n", page->file);
    for (size_t i = 0; i < table->part_count; i++) {
        fprintf(page->file,
                "<li><svg class=\"ink%d\" viewBox=\"0 0 28 12\" aria-hidden=\"true\">"
                "<path class=\"area\" d=\"M8 0h20v12H8z\"/></svg>",
                (int)table->parts[i].ink);
        gb_put_escaped(page->file, table->parts[i].name);
        fputs("</li>\n", page->file);
    }
    fputs("</ul>\n", page->file);
    gb_figure_end(page, table->note);
}
