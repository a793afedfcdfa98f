#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/random.h"
#include "plot/chart.h"
#include "plot/ruler.h"
#include "support/testing.h"

static char written[16384];

static gb_page blank_page(void)
{
    FILE *file = fmemopen(written, sizeof written, "w");
    require(file);
    return (gb_page){.file = file};
}

static const char *drawn(const gb_series *series, size_t count, bool is_log)
{
    gb_page page = blank_page();
    gb_draw_chart(&page, &(gb_chart){.title = "T",
                                     .x = {.quantity = "X", .unit = "s"},
                                     .y = {.quantity = "Y", .unit = "m", .is_log = is_log},
                                     .series = series,
                                     .series_count = count});
    fclose(page.file);
    assert_null(strstr(written, "nan"));
    assert_null(strstr(written, "inf"));
    return written;
}

TEST(any_bytes_become_plain_text)
{
    static const char *const cases[][2] = {
        {"<a href=\"x\" b='y'>&amp;", "&lt;a href=&quot;x&quot; b=&#39;y&#39;&gt;&amp;amp;"},
        {"Zürich 坦克 🚢", "Zürich 坦克 🚢"},
        {"\x1b[m\x7f\xc2\x9b", "&#xfffd;[m&#xfffd;&#xfffd;"},
        {"\xe2\x80<", "&#xfffd;&lt;"}, /* Cut short. */
        {"\xc0\xbc", "&#xfffd;"},      /* An overlong '<'. */
        {"\xed\xa0\x80\xf4\x90\x80\x80\xff", "&#xfffd;&#xfffd;&#xfffd;"},
    };
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        gb_page page = blank_page();
        gb_paragraph(&page, GB_PLAIN, "%s", cases[i][0]);
        fclose(page.file);
        char expected[256];
        snprintf(expected, sizeof expected, "<p>%s</p>\n", cases[i][1]);
        assert_string_equal(written, expected);
    }
}

static double value_of(const char *label)
{
    char plain[sizeof(gb_label)] = "";
    for (size_t used = 0; *label; label++) {
        if (*label != ',') {
            plain[used++] = *label;
        }
    }
    char *suffix;
    const double value = strtod(plain, &suffix);
    return value * pow(1000, (double)(*suffix ? strcspn("kMGT", suffix) + 1 : 0));
}

TEST(rulers_cover_their_values_and_labels_say_where_they_stand)
{
    for (uint64_t seed = 0; seed < 3000; seed++) {
        const uint64_t bits = gb_mix(seed);
        const bool is_log = seed % 3 == 0;
        const double size = pow(10, (double)(bits % 2000) / 100 - 8);
        const double least = is_log || bits >> 20 & 1 ? size : -size;
        const double most =
            least + (seed % 7 ? size * pow(10, (double)(bits >> 32 & 127) / 10 - 5) : 0);
        const gb_ruler ruler =
            is_log ? gb_log_ruler(least, most, 7) : gb_linear_ruler(least, most, 6, seed % 3 == 1);
        assert_true(gb_ruler_share(&ruler, least) > -1e-6);
        assert_true(gb_ruler_share(&ruler, most) < 1 + 1e-6);
        assert_in_range(ruler.tick_count, is_log ? 1 : 2, 12);
        for (size_t i = 0; i < ruler.tick_count; i++) {
            const double said = gb_ruler_share(&ruler, value_of(gb_tick_label(&ruler, i).text));
            assert_true(fabs(said - gb_ruler_share(&ruler, ruler.ticks[i])) < 1e-3);
        }
    }
}

/* The frame is 404 wide from 62, and 250 high from 10. */
TEST(bars_of_a_histogram_touch_and_stand_on_each_other)
{
    const double x[] = {1, 3};
    const double below[] = {1, 2};
    const double above[] = {1, 3};
    const gb_series series[] = {{.mark = GB_MARK_BARS, .x = x, .y = below, .count = 2},
                                {.mark = GB_MARK_BARS, .x = x, .y = above, .count = 2}};
    const char *svg = drawn(series, 2, false);
    assert_contains(svg, "M62.0 260.0V210.0H264.0V260.0z");
    assert_contains(svg, "M264.0 160.0V10.0H466.0V160.0z\"><title>3 m at 3 s</title>");
}

TEST(what_has_no_place_leaves_a_gap)
{
    const double x[] = {0, 1, 2, 3, 4};
    const double y[] = {0, 5, NAN, 5, INFINITY};
    for (gb_mark mark = GB_MARK_LINE; mark <= GB_MARK_BARS; mark++) {
        for (size_t count = 0; count <= GB_COUNT_OF(x); count++) {
            const gb_series series = {.mark = mark, .x = x, .y = y, .y_low = x, .count = count};
            drawn(&series, 1, true);
            drawn(&series, 1, false);
        }
    }
    assert_contains(drawn(&(gb_series){.x = x, .y = y, .count = 5}, 1, false),
                    "\"M62.0 260.0L196.7 10.0h0M466.0 10.0h0\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_bytes_become_plain_text),
        cmocka_unit_test(rulers_cover_their_values_and_labels_say_where_they_stand),
        cmocka_unit_test(bars_of_a_histogram_touch_and_stand_on_each_other),
        cmocka_unit_test(what_has_no_place_leaves_a_gap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
