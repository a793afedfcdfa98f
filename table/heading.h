/* What a column's heading says: a name, and perhaps a unit. */
#ifndef GB_TABLE_HEADING_H
#define GB_TABLE_HEADING_H

#include <stdbool.h>

#include "table/style.h"

#define GB_HEADING_SIZE 128 /* The rest of a longer heading is not looked at. */

typedef enum gb_quantity {
    GB_QUANTITY_NONE,
    GB_QUANTITY_TIME,   /* Scales are in milliseconds, */
    GB_QUANTITY_LENGTH, /* in metres, */
    GB_QUANTITY_ANGLE   /* and in degrees. */
} gb_quantity;

typedef struct gb_unit {
    double scale;    /* 0 where no unit is given. */
    bool is_unknown; /* Something stands where a unit would, and is none. */
} gb_unit;

/* Of "Sensor range (km)" or "sensorRange_km": "sensorrange", "range" and 1000. */
typedef struct gb_heading {
    char name[GB_HEADING_SIZE];
    char last_word[GB_HEADING_SIZE];
    gb_unit unit;
} gb_heading;

gb_heading gb_parse_heading(const char *text, gb_quantity quantity);

/* Of a text such as "km", "[ms]" or "degrees_north". */
gb_unit gb_parse_unit(const char *text, gb_quantity quantity);

/* In milliseconds, or 0 for GB_UNIT_UNKNOWN. */
double gb_time_unit_scale(gb_time_unit unit);

/* Where the word starts in a list of words with spaces between, counting bytes from 1, or 0. */
unsigned gb_place_in_list(const char *word, const char *list);

#endif
