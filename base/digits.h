#ifndef GB_BASE_DIGITS_H
#define GB_BASE_DIGITS_H

typedef struct gb_digits {
    char text[32];
} gb_digits;

/* With no more digits than it takes to read the same number back. */
gb_digits gb_exact_digits(double number);

#endif
