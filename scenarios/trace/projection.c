/* The formulas are those for a sphere. */
#include "scenarios/trace/projection.h"

#include <math.h>

#include "base/numbers.h"

enum {
    SECTORS = 360
};

static const double earth_radius_m = 6371008.8; /* The mean radius of WGS 84. */
static const double radians_per_step = M_PI / 180 / GB_STEPS_PER_DEGREE;

typedef struct point {
    double lon; /* Radians */
    double lat;
} point;

/* A point as seen from a centre, on a sphere of radius 1. */
typedef struct sighting {
    double east;
    double north;
    double up;
} sighting;

typedef struct centre {
    double lon;
    double sin_lat;
    double cos_lat;
} centre;

typedef struct extent {
    point middle;
    double south;
    double north;
    bool is_cut;
} extent;

static point point_of(const gb_trace_row *row)
{
    return (point){row->x * radians_per_step, row->y * radians_per_step};
}

static void place(gb_trace_row *row, double east, double north)
{
    row->x = (int32_t)lrint(east * earth_radius_m);
    row->y = (int32_t)lrint(north * earth_radius_m);
}

/* Longitudes are cut where they leave the widest gap, which need not be at the date line. */
static extent extent_of(const gb_trace *trace)
{
    struct {
        bool used;
        double west;
        double east;
    } sectors[SECTORS] = {0};
    extent box = {.south = M_PI, .north = -M_PI};
    double previous = -M_PI;
    uint32_t longest_range = 0;
    GB_EACH (const gb_trace_row, row, &trace->rows) {
        point p = point_of(row);
        size_t i = GB_MIN((size_t)(row->x / GB_STEPS_PER_DEGREE + 180), SECTORS - 1);
        sectors[i].west = sectors[i].used ? GB_MIN(sectors[i].west, p.lon) : p.lon;
        sectors[i].east = sectors[i].used ? GB_MAX(sectors[i].east, p.lon) : p.lon;
        sectors[i].used = true;
        box.south = GB_MIN(box.south, p.lat);
        box.north = GB_MAX(box.north, p.lat);
        previous = GB_MAX(previous, p.lon);
        longest_range = GB_MAX(longest_range, row->range);
    }
    previous -= 2 * M_PI;
    double widest = -1;
    for (size_t i = 0; i < SECTORS; i++) {
        if (!sectors[i].used) {
            continue;
        }
        if (sectors[i].west - previous > widest) {
            widest = sectors[i].west - previous;
            box.middle.lon = previous + widest / 2 + M_PI;
        }
        previous = sectors[i].east;
    }
    box.middle.lat = (box.south + box.north) / 2;
    box.is_cut = widest * cos(box.middle.lat) * earth_radius_m <= longest_range && widest < M_PI;
    return box;
}

static double equirectangular_distortion(const extent *box)
{
    double nearest_equator = GB_CLAMP(0, box->south, box->north);
    double nearest_pole = GB_MAX(fabs(box->south), fabs(box->north));
    double scale = cos(box->middle.lat);
    return GB_MAX(scale / fabs(cos(nearest_pole)) - 1, 1 - scale / cos(nearest_equator));
}

static sighting sight(centre from, point p)
{
    double along = cos(p.lat) * cos(p.lon - from.lon);
    return (sighting){.east = cos(p.lat) * sin(p.lon - from.lon),
                      .north = from.cos_lat * sin(p.lat) - from.sin_lat * along,
                      .up = from.sin_lat * sin(p.lat) + from.cos_lat * along};
}

/* The middle of the box around the rows in space, which also serves at a pole. */
static centre centre_of(const gb_trace *trace)
{
    sighting least = {1, 1, 1};
    sighting most = {-1, -1, -1};
    GB_EACH (const gb_trace_row, row, &trace->rows) {
        sighting s = sight((centre){.cos_lat = 1}, point_of(row));
        least =
            (sighting){fmin(least.east, s.east), fmin(least.north, s.north), fmin(least.up, s.up)};
        most = (sighting){fmax(most.east, s.east), fmax(most.north, s.north), fmax(most.up, s.up)};
    }
    double east = least.east + most.east;
    double up = least.up + most.up;
    double lat = atan2(least.north + most.north, hypot(east, up));
    return (centre){atan2(east, up), sin(lat), cos(lat)};
}

/* Distances from the centre are true, and those across are longer by this factor. */
static double azimuthal_stretch(sighting s)
{
    double sideways = sqrt(s.east * s.east + s.north * s.north);
    return sideways > 0 ? atan2(sideways, s.up) / sideways : s.up > 0 ? 1 : HUGE_VAL;
}

static double azimuthal_distortion(const gb_trace *trace, centre from)
{
    sighting farthest = {.up = 1};
    GB_EACH (const gb_trace_row, row, &trace->rows) {
        sighting s = sight(from, point_of(row));
        farthest = s.up < farthest.up ? s : farthest;
    }
    return azimuthal_stretch(farthest) - 1;
}

gb_distortion gb_trace_project(gb_trace *trace)
{
    extent box = extent_of(trace);
    double worst = equirectangular_distortion(&box);
    if (worst > GB_TOLERATED_DISTORTION || box.is_cut) {
        centre from = centre_of(trace);
        double azimuthal = azimuthal_distortion(trace, from);
        if (azimuthal < GB_MAX(worst, GB_TOLERATED_DISTORTION)) {
            GB_EACH (gb_trace_row, row, &trace->rows) {
                sighting s = sight(from, point_of(row));
                double stretch = azimuthal_stretch(s);
                place(row, s.east * stretch, s.north * stretch);
            }
            return (gb_distortion){.worst = azimuthal};
        }
    }
    double scale = cos(box.middle.lat);
    GB_EACH (gb_trace_row, row, &trace->rows) {
        point p = point_of(row);
        place(row, remainder(p.lon - box.middle.lon, 2 * M_PI) * scale, p.lat - box.middle.lat);
    }
    return (gb_distortion){.worst = worst, .is_cut = box.is_cut};
}

void gb_warn_of_distortion(const gb_source *source, gb_distortion distortion)
{
    static const char remedy[] = "keep a smaller area, or give x and y in a projection of your own";
    if (distortion.is_cut) {
        gb_source_warn(source, GB_WHOLE_FILE,
                       "positions go right round the globe, so the plane parts neighbours at one "
                       "longitude; %s",
                       remedy);
    }
    if (distortion.worst > GB_TOLERATED_DISTORTION) {
        bool is_gross = distortion.worst > 1;
        gb_source_warn(source, GB_WHOLE_FILE,
                       "the area is so large that distances on a plane are off by %s %.0f%%; %s",
                       is_gross ? "over" : "up to", is_gross ? 100 : ceil(distortion.worst * 100),
                       remedy);
    }
}
