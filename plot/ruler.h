/* An axis that has been fitted to its data: where values fall, and which get a label. */
#ifndef GB_PLOT_RULER_H
#define GB_PLOT_RULER_H

#include <stdbool.h>
#include <stddef.h>

#define GB_MAX_TICKS 16

typedef struct gb_ruler {
    double least;
    double most; /* Above least. */
    bool is_log;
    double step; /* Between the ticks of a linear ruler. */
    double ticks[GB_MAX_TICKS];
    size_t tick_count;
} gb_ruler;

/* Both cover the values from least to most, and make do if these are equal, or least is the larger
 * because there were none. Ticks are round, and at most about so many. */
gb_ruler gb_linear_ruler(double least, double most, unsigned ticks, bool ends_on_ticks);
gb_ruler gb_log_ruler(double least, double most, unsigned ticks);

/* From 0 at least to 1 at most. */
double gb_ruler_share(const gb_ruler *ruler, double value);

typedef struct gb_label {
    char text[32];
} gb_label;

/* As short as tells it from its neighbours: "0.25", "1,500", "20k", "1.5M". */
gb_label gb_tick_label(const gb_ruler *ruler, size_t tick);

/* Whole from 100 up, and with three digits below. */
gb_label gb_value_label(double value);

#endif
