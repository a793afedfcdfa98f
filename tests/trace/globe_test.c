/* Latitude and longitude. */
#include "reading.h"

#include <math.h>
#include <stdio.h>

#include "base/random.h"
#include "table/number.h"

enum {
    PAIRS = 300
};

typedef struct area {
    double south, north, west, east;
} area;

static double haversine_m(const double a[2], const double b[2])
{
    double radians = M_PI / 180;
    double along = sin((b[0] - a[0]) * radians / 2);
    double across = sin((b[1] - a[1]) * radians / 2);
    double square = along * along + cos(a[0] * radians) * cos(b[0] * radians) * across * across;
    return 2 * 6371000 * asin(sqrt(square));
}

/* Reads pairs of neighbours all over the area, and gives the worst error in their distances. */
static double worst_error(area where, const reading **got)
{
    static char table[PAIRS * 80];
    double metres[PAIRS];
    gb_rng rng = {5};
    char *end = table + sprintf(table, "t,id,lat,lon\n");
    for (size_t i = 0; i < PAIRS; i++) {
        double a[2] = {gb_rng_between(&rng, where.south, where.north),
                       gb_rng_between(&rng, where.west, where.east)};
        double b[2] = {a[0] - copysign(gb_rng_between(&rng, 0.02, 0.05), a[0]),
                       a[1] + gb_rng_between(&rng, -0.5, 0.5)};
        metres[i] = haversine_m(a, b);
        end += sprintf(end, "%zu,a,%.6f,%.6f\n%zu,b,%.6f,%.6f\n", i, a[0], remainder(a[1], 360), i,
                       b[0], remainder(b[1], 360));
    }
    *got = read_text(table, "--range 1");
    require((*got)->trace.rows.count == (size_t)2 * PAIRS);
    double worst = 0;
    for (size_t i = 0; i < PAIRS; i++) {
        const gb_trace_row *pair = &(*got)->trace.rows.items[2 * i];
        double planar = hypot(pair[0].x - pair[1].x, pair[0].y - pair[1].y);
        worst = fmax(worst, fabs(planar / metres[i] - 1));
    }
    return worst;
}

TEST(distances_hold_at_the_date_line_at_the_poles_and_over_a_sea)
{
    static const area areas[] = {{51, 52, -1, 1},     {-18, -16, 179, 181},  {50, 66, 165, 200},
                                 {85, 90, -180, 180}, {-90, -88, -180, 180}, {-2, 2, 0, 300}};
    for (size_t i = 0; i < GB_COUNT_OF(areas); i++) {
        const reading *got = NULL;
        assert_true(worst_error(areas[i], &got) < 0.02);
        assert_string_equal(got->warnings, "");
    }
}

TEST(an_area_too_large_for_a_plane_gets_a_warning)
{
    const reading *got = NULL;
    assert_true(worst_error((area){0, 60, -80, 20}, &got) > 0.02);
    assert_contains(got->warnings, "distances on a plane are off by up to");

    static char ring[360 * 20];
    char *end = ring + sprintf(ring, "t,id,lat,lon\n");
    for (int lon = 0; lon < 360; lon++) {
        end += sprintf(end, "%d,a,0,%d\n", lon, lon);
    }
    assert_contains(read_text(ring, "--range 120000")->warnings, "right round the globe");
}

TEST(east_is_x_and_north_is_y)
{
    /* A hundredth of a degree on a great circle is 1,112 m. */
    static const char rows[] = "1.000,a,a,-1112,-1112,1\n1.000,b,b,1112,1112,1\n";
    static const example examples[] = {
        {"t,id,lat,lon\n1,a,-0.01,179.99\n1,b,0.01,-179.99\n", "--range 1", rows, NULL},
        {"t,id,lat,lon\n1,a,-0.01,359.99\n1,b,0.01,0.01\n", "--range 1", rows, NULL},
        {"t,id,latitudeE7,longitudeE7\n1,a,-100000,0\n1,b,100000,200000\n", "--range 1", rows,
         NULL},
    };
    CHECK_EXAMPLES(examples);
}

TEST(degrees_may_have_minutes_seconds_and_a_hemisphere)
{
    static const char *const spellings[] = {"-31.5125",     "31,5125 S", "s31.5125°", "31°30'45\"S",
                                            "31° 30.75′ S", "-31:30:45", "S 31 30 45"};
    double degrees = 0;
    for (size_t i = 0; i < GB_COUNT_OF(spellings); i++) {
        assert_true(gb_parse_degrees(spellings[i], "NS", &degrees));
        assert_true(fabs(degrees + 31.5125) < 1e-9);
    }
    static const char *const others[] = {"", "S", "-31 S", "31 W", "31 60", "31.5 30", "N 31 S"};
    for (size_t i = 0; i < GB_COUNT_OF(others); i++) {
        assert_false(gb_parse_degrees(others[i], "NS", &degrees));
    }
}

/* By brute force, for a trace with a node to each entity. */
static size_t count_relevant(const gb_trace *trace)
{
    const gb_trace_row **latest = calloc(trace->entities.count, sizeof *latest);
    require(latest);
    const gb_trace_row *moved = trace->rows.items;
    const gb_trace_row *end = moved + trace->rows.count;
    size_t relevant = 0;
    GB_EACH (const gb_trace_row, row, &trace->rows) {
        for (; moved < end && moved->time_ms == row->time_ms; moved++) {
            latest[moved->entity] = moved;
        }
        for (size_t i = 0; i < trace->entities.count; i++) {
            const gb_trace_row *other = latest[i];
            relevant += other && other->node != row->node &&
                        abs(other->x - row->x) <= (int32_t)other->range &&
                        abs(other->y - row->y) <= (int32_t)other->range;
        }
    }
    free(latest);
    return relevant;
}

TEST(ships_at_suez_agree_with_their_clean_trace)
{
    const reading *got = read_file(shared_file_or_skip("data/traffic/suez-trace.csv"), "");
    assert_ok(got->status);
    assert_int_equal(count_relevant(&got->trace), 230716);

    got = read_file(shared_file_or_skip("data/traffic/suez-ships.csv"), "--range 5000");
    assert_ok(got->status);
    assert_int_equal(got->trace.rows.count, 21832);
    assert_int_equal(got->trace.nodes.count, 256);
    assert_contains(got->warnings, "455 rows are dropped");
    assert_in_range(count_relevant(&got->trace), 230716 * 98 / 100, 230716 * 102 / 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_hold_at_the_date_line_at_the_poles_and_over_a_sea),
        cmocka_unit_test(an_area_too_large_for_a_plane_gets_a_warning),
        cmocka_unit_test(east_is_x_and_north_is_y),
        cmocka_unit_test(degrees_may_have_minutes_seconds_and_a_hemisphere),
        cmocka_unit_test(ships_at_suez_agree_with_their_clean_trace),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
