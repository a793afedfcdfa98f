#include "table/number.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"

enum {
    KEPT_DIGITS = 40, /* Over twice what tells two doubles apart. */
    EXACT_DIGITS = 15,
    EXPONENT_CAP = 9999
};

/* The significant digits, times ten to the exponent. */
typedef struct decimal {
    char digits[KEPT_DIGITS];
    int count;
    int exponent;
} decimal;

static bool skip_any(const char **at, const char *const *choices)
{
    for (; *choices; choices++) {
        if (**at == **choices && strncmp(*at, *choices, strlen(*choices)) == 0) {
            *at += strlen(*choices);
            return true;
        }
    }
    return false;
}

#define SKIP_ANY(at, ...) skip_any(at, (const char *const[]){__VA_ARGS__, NULL})

const char *gb_skip_blanks(const char *text)
{
    static const char *const blanks[] = {" ",      "\t",     "\r",     "\n", "\u00a0",
                                         "\u2009", "\u202f", "\ufeff", NULL};
    bool may_be_blank = *text && ((unsigned char)*text <= ' ' || (unsigned char)*text >= 0x80);
    while (may_be_blank) {
        may_be_blank = skip_any(&text, blanks);
    }
    return text;
}

static double scan_sign(const char **at)
{
    if (gb_is_digit(**at) || SKIP_ANY(at, "+")) {
        return 1;
    }
    return SKIP_ANY(at, "-", "\u2212", "\u2013") ? -1 : 1;
}

/* Gives how many digits there were. */
static int scan_digits(const char **at, decimal *number, bool is_fraction)
{
    const char *start = *at;
    const char *next = start;
    for (; gb_is_digit(*next); next++) {
        if (number->count == KEPT_DIGITS) {
            number->exponent += !is_fraction;
            continue;
        }
        number->digits[number->count] = *next;
        number->count += number->count > 0 || *next != '0';
        number->exponent -= is_fraction;
    }
    *at = next;
    return (int)(next - start);
}

static void scan_thousands(const char **at, decimal *number, const char *mark)
{
    const char *group = *at;
    while (SKIP_ANY(&group, mark, " ", "'", "\u00a0", "\u2009", "\u202f", "\u2019") &&
           strspn(group, "0123456789") == 3) {
        scan_digits(&group, number, false);
        *at = group;
    }
}

static void scan_exponent(const char **at, decimal *number)
{
    if (**at != 'e' && **at != 'E') {
        return;
    }
    const char *next = *at + 1;
    int sign = (int)scan_sign(&next);
    int size = 0;
    for (; gb_is_digit(*next); *at = ++next) {
        size = GB_MIN(size * 10 + (*next - '0'), EXPONENT_CAP);
    }
    number->exponent += sign * size;
}

static double value_of(const decimal *number)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    size_t power = (size_t)abs(number->exponent);
    if (number->count <= EXACT_DIGITS && power < GB_COUNT_OF(powers)) {
        /* Both operands are exact, so one operation rounds correctly (Clinger's fast path). */
        int64_t whole = 0;
        for (int i = 0; i < number->count; i++) {
            whole = whole * 10 + (number->digits[i] - '0');
        }
        return number->exponent < 0 ? (double)whole / powers[power] : (double)whole * powers[power];
    }
    char text[KEPT_DIGITS + 16]; /* With no decimal mark, which is all that locales change. */
    snprintf(text, sizeof text, "0%.*se%d", number->count, number->digits, number->exponent);
    return strtod(text, NULL);
}

/* With no thousands mark, either mark is the decimal one. */
static bool scan_unsigned(const char **at, const char *thousands_mark, double *value)
{
    decimal number = {0};
    int digits = scan_digits(at, &number, false);
    if (thousands_mark && **at && digits > 0 && digits <= 3 && number.count == digits) {
        scan_thousands(at, &number, thousands_mark);
    }
    if ((**at == '.' || **at == ',') && !(thousands_mark && **at == *thousands_mark)) {
        ++*at;
        digits += scan_digits(at, &number, true);
    }
    if (digits == 0) {
        return false;
    }
    scan_exponent(at, &number);
    *value = value_of(&number);
    return isfinite(*value);
}

bool gb_parse_number(const char *text, gb_decimal_mark mark, double *value)
{
    text = gb_skip_blanks(text);
    double sign = scan_sign(&text);
    if (!scan_unsigned(&text, mark == GB_DECIMAL_COMMA ? "." : ",", value)) {
        return false;
    }
    *value *= sign;
    return !*gb_skip_blanks(text);
}

/* 1, -1, or 0 where there is no such letter. */
static double scan_hemisphere(const char **at, const char hemispheres[2])
{
    for (int i = 0; i < 2; i++) {
        if (**at == hemispheres[i] || **at == hemispheres[i] - 'A' + 'a') {
            *at = gb_skip_blanks(*at + 1);
            return i == 0 ? 1 : -1;
        }
    }
    return 0;
}

/* Degrees, then perhaps minutes, then perhaps seconds. Only the last may have a fraction. */
static bool scan_sexagesimal(const char **at, double *degrees)
{
    static const char *const symbols[3][5] = {{"\u00b0", "\u00ba", ":", NULL},
                                              {"'", "\u2032", "\u2019", ":", NULL},
                                              {"\"", "\u2033", "\u201d", "''", NULL}};
    static const double per_degree[3] = {1, 60, 3600};
    *degrees = 0;
    for (size_t i = 0; i < 3; i++) {
        double part = 0;
        if (!scan_unsigned(at, NULL, &part) || (i > 0 && part >= 60)) {
            return false;
        }
        *degrees += part / per_degree[i];
        *at = gb_skip_blanks(*at);
        skip_any(at, symbols[i]);
        *at = gb_skip_blanks(*at);
        if (!gb_is_digit(**at) || part != floor(part)) {
            break;
        }
    }
    return true;
}

bool gb_parse_degrees(const char *text, const char hemispheres[2], double *degrees)
{
    text = gb_skip_blanks(text);
    double hemisphere = scan_hemisphere(&text, hemispheres);
    double sign = scan_sign(&text);
    if (!scan_sexagesimal(&text, degrees)) {
        return false;
    }
    if (hemisphere == 0) {
        hemisphere = scan_hemisphere(&text, hemispheres);
    }
    *degrees *= hemisphere != 0 ? hemisphere : sign;
    return !*text && (hemisphere == 0 || sign > 0);
}
