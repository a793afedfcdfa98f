#include "base/digits.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

gb_digits gb_exact_digits(double number)
{
    gb_digits digits;
    int count = DBL_DIG;
    do {
        snprintf(digits.text, sizeof digits.text, "%.*g", count, number);
    } while (strtod(digits.text, NULL) != number && ++count <= DBL_DECIMAL_DIG);
    return digits;
}
