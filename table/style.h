/* What a table may leave open, and a user can settle. Zero means: tell from the file. */
#ifndef GB_TABLE_STYLE_H
#define GB_TABLE_STYLE_H

typedef enum gb_decimal_mark {
    GB_DECIMAL_UNKNOWN,
    GB_DECIMAL_POINT,
    GB_DECIMAL_COMMA
} gb_decimal_mark;

typedef enum gb_date_order {
    GB_ORDER_UNKNOWN,
    GB_ORDER_DMY,
    GB_ORDER_MDY,
    GB_ORDER_YMD
} gb_date_order;

/* Of times that are plain numbers. */
typedef enum gb_time_unit {
    GB_UNIT_UNKNOWN,
    GB_UNIT_NS,
    GB_UNIT_US,
    GB_UNIT_MS,
    GB_UNIT_S,
    GB_UNIT_MIN,
    GB_UNIT_H,
    GB_UNIT_DAY
} gb_time_unit;

#endif
