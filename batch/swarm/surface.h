/* A quadratic surface, fitted to the tried points nearest to a centre, and its lowest point.
 * Particles alone creep along a narrow valley; the surface points down it. */
#ifndef GB_BATCH_SWARM_SURFACE_H
#define GB_BATCH_SWARM_SURFACE_H

#include <stdbool.h>
#include <stddef.h>

/* Points are in the unit cube. It keeps the latest few thousand. */
typedef struct gb_surface gb_surface;

gb_surface *gb_surface_create(size_t axes); /* NULL when memory runs out. */
void gb_surface_destroy(gb_surface *surface);

void gb_surface_add(gb_surface *surface, const double *point, double value);

/* Fits `breadth` points for each term of the quadratic. False if there are too few points, or
 * their values are all the same. */
bool gb_surface_fit(gb_surface *surface, const double *centre, double breadth);

/* Goes downhill from the centre of the last fit, which succeeded. It stays in the cube, and within
 * `reach` times the extent of the fitted points along each axis. */
void gb_surface_descend(gb_surface *surface, double reach, double *point);

#endif
