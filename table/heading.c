#include "table/heading.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "table/number.h"

/* In lower case, each with its terminator. */
typedef struct word_list {
    char bytes[GB_HEADING_SIZE];
    size_t size;
    const char *words[GB_HEADING_SIZE / 2];
    size_t count;
} word_list;

static const struct {
    gb_quantity quantity;
    double scale;
    const char *names;
} units[] = {
    {GB_QUANTITY_TIME, 1e-6, "ns nsec nanos nanosecond nanoseconds"},
    {GB_QUANTITY_TIME, 1e-3, "us \u00b5s \u03bcs usec micros microsecond microseconds"},
    {GB_QUANTITY_TIME, 1, "ms msec millis millisecond milliseconds"},
    {GB_QUANTITY_TIME, 1e3, "s sec secs second seconds"},
    {GB_QUANTITY_TIME, 6e4, "min mins minute minutes"},
    {GB_QUANTITY_TIME, 3.6e6, "h hr hrs hour hours"},
    {GB_QUANTITY_TIME, 8.64e7, "d day days"},
    {GB_QUANTITY_LENGTH, 0.001, "mm millimetres millimeters"},
    {GB_QUANTITY_LENGTH, 0.01, "cm centimetres centimeters"},
    {GB_QUANTITY_LENGTH, 1, "m metre metres meter meters"},
    {GB_QUANTITY_LENGTH, 1000, "km kilometre kilometres kilometer kilometers"},
    {GB_QUANTITY_LENGTH, 0.3048, "ft foot feet"},
    {GB_QUANTITY_LENGTH, 0.9144, "yd yds yard yards"},
    {GB_QUANTITY_LENGTH, 1609.344, "mi mile miles"},
    {GB_QUANTITY_LENGTH, 1852, "nm nmi nautical"},
    {GB_QUANTITY_ANGLE, 1, "deg degree degrees dd dms \u00b0 \u00b0n \u00b0e"},
    {GB_QUANTITY_ANGLE, 180 / M_PI, "rad radian radians"},
    {GB_QUANTITY_ANGLE, 1e-7, "e7"},
};

/* Words that go with units and change nothing. */
static const char asides[] = "in utc gmt z local iso iso8601 unix epoch posix decimal wgs84";

double gb_time_unit_scale(gb_time_unit unit)
{
    /* The table starts with the units of time, in the enumeration's order. */
    return unit == GB_UNIT_UNKNOWN ? 0 : units[unit - GB_UNIT_NS].scale;
}

unsigned gb_place_in_list(const char *word, const char *list)
{
    size_t size = strlen(word);
    for (const char *at = list; size > 0 && (at = strstr(at, word)); at++) {
        if ((at == list || at[-1] == ' ') && (at[size] == ' ' || !at[size])) {
            return (unsigned)(at - list) + 1;
        }
    }
    return 0;
}

static double scale_of(const char *word, gb_quantity quantity)
{
    for (size_t i = 0; i < GB_COUNT_OF(units); i++) {
        if (units[i].quantity == quantity && gb_place_in_list(word, units[i].names)) {
            return units[i].scale;
        }
    }
    return 0;
}

static bool is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

static bool is_in_word(const char *at)
{
    return is_lower(*at) || is_upper(*at) || gb_is_digit(*at) ||
           ((unsigned char)*at >= 0x80 && gb_skip_blanks(at) == at);
}

/* Words end at punctuation, at spaces, and before a capital that follows a small letter. */
static void split(const char *at, const char *end, word_list *list)
{
    *list = (word_list){0};
    while (at < end && list->size + 1 < sizeof list->bytes) {
        if (!is_in_word(at)) {
            const char *after_blanks = gb_skip_blanks(at);
            at = GB_MAX(after_blanks, at + 1);
            continue;
        }
        list->words[list->count++] = list->bytes + list->size;
        do {
            list->bytes[list->size++] = (char)(is_upper(*at) ? *at - 'A' + 'a' : *at);
            at++;
        } while (at < end && list->size + 1 < sizeof list->bytes && is_in_word(at) &&
                 !(is_upper(*at) && is_lower(at[-1])));
        list->size++;
    }
}

gb_unit gb_parse_unit(const char *text, gb_quantity quantity)
{
    word_list list;
    split(text, text + strlen(text), &list);
    for (size_t i = 0; i < list.count; i++) {
        if (!gb_place_in_list(list.words[i], asides)) {
            double scale = scale_of(list.words[i], quantity);
            return (gb_unit){.scale = scale, .is_unknown = scale == 0};
        }
    }
    return (gb_unit){0};
}

gb_heading gb_parse_heading(const char *text, gb_quantity quantity)
{
    const char *bracket = *text ? text + 1 + strcspn(text + 1, "([") : text;
    word_list list;
    split(text, bracket, &list);

    gb_heading heading = {.unit = gb_parse_unit(bracket, quantity)};
    for (; list.count > 0; list.count--) {
        const char *last = list.words[list.count - 1];
        double scale = scale_of(last, quantity);
        if (scale != 0) {
            heading.unit = (gb_unit){.scale = scale};
        }
        bool is_aside = quantity != GB_QUANTITY_NONE && gb_place_in_list(last, asides);
        if (list.count == 1 || (scale == 0 && !is_aside)) {
            memcpy(heading.last_word, last, strlen(last));
            break;
        }
    }
    char *end = heading.name;
    for (size_t i = 0; i < list.count; i++) {
        end = stpcpy(end, list.words[i]);
    }
    return heading;
}
