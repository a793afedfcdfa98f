/* The colours of Okabe and Ito, which stay apart under each kind of colour blindness. Lines and
 * dots of each also have a dash and a shape of their own, for print in grey. */
#ifndef GB_PLOT_INK_H
#define GB_PLOT_INK_H

/* page.css has a class for each, by its number. */
typedef enum gb_ink {
    GB_BLUE_INK,
    GB_ORANGE_INK,
    GB_GREEN_INK,
    GB_RED_INK,
    GB_PURPLE_INK,
    GB_SKY_INK,
    GB_GREY_INK,
    GB_BLACK_INK,
    GB_INKS
} gb_ink;

#endif
