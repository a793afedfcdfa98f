#include "scenarios/dis/geodesy.h"

#include <math.h>

static const double equator_radius_m = 6378137;
static const double flattening = 1 / 298.257223563;
static const double least_radius_m = 6.2e6;
static const double most_radius_m = 1e9;

/* Bowring's formula, whose one step is good to well under a metre. */
bool gb_geodetic_of(const double geocentric[3], double *latitude, double *longitude)
{
    const double from_axis = hypot(geocentric[0], geocentric[1]);
    const double z = geocentric[2];
    const double radius = hypot(from_axis, z);
    if (!(radius >= least_radius_m && radius <= most_radius_m)) {
        return false;
    }
    const double a = equator_radius_m;
    const double b = a * (1 - flattening);
    const double focus_squared = a * a - b * b;
    const double reduced = atan2(z * a, from_axis * b);
    const double up = z + focus_squared / b * pow(sin(reduced), 3);
    const double out = from_axis - focus_squared / a * pow(cos(reduced), 3);
    *latitude = atan2(up, out) * 180 / M_PI;
    *longitude = atan2(geocentric[1], geocentric[0]) * 180 / M_PI;
    return true;
}
