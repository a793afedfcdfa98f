/* From DIS's geocentric positions to the surface of WGS 84. */
#ifndef GB_SCENARIOS_DIS_GEODESY_H
#define GB_SCENARIOS_DIS_GEODESY_H

#include <stdbool.h>

/* Gives the place straight below the position, in degrees. False if the position is deep inside
 * the earth, as the origin is, or beyond the moon, or no number. */
bool gb_geodetic_of(const double geocentric[3], double *latitude, double *longitude);

#endif
