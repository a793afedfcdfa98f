/* The report as a browser shows it. */
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "browser.h"
#include "cli/text.h"

#define TEXT_OF(selector) "document.querySelector('" selector "').textContent"
#define COUNT_OF(selector) "document.querySelectorAll('" selector "').length"
#define CAPTIONS "[...document.querySelectorAll('figcaption')].map(e => e.textContent).join()"

enum {
    KEY_END = 35,
    KEY_HOME = 36
};

/* One drives east past two that stand, and is 500 m further on in each of 9 rows. */
static void write_drive(const char *path, const char *driver, const char *node)
{
    FILE *file = fopen(path, "w");
    require(file);
    fputs("time,entity,node,x,y,range\n", file);
    for (int second = 0; second <= 8; second++) {
        fprintf(file, "%d,%s,%s,%d,3000,1000\n", second, driver, node, 1000 + 500 * second);
        fprintf(file, "%d,post,west,0,0,100\n%d,mast,east,6000,6000,4000\n", second, second);
    }
    fclose(file);
}

static void assert_clean(void)
{
    assert_int_equal(page_complaints(), 0);
    assert_int_equal(page_requests(), 0);
    assert_int_equal(page_number("+/\\b(nan|inf|undefined)\\b|NaN/.test("
                                 "[...document.querySelectorAll('svg, p, table')]"
                                 ".map(e => e.outerHTML).join())"),
                     0);
}

static void follow(const char *name)
{
    char expression[256];
    snprintf(expression, sizeof expression,
             "{ const s = document.querySelector('select'); s.value = '%s'; "
             "s.dispatchEvent(new Event('change')); s.value }",
             name);
    assert_string_equal(page_text(expression), name);
}

/* Where the map draws the first entity, in metres by the labels of its axis. */
static double first_entity_east(void)
{
    return page_number("{ const [a, b] = [...document.querySelectorAll('.overview .tick.x')].map("
                       "e => [+e.getAttribute('x'), +e.textContent.replace(',', '')]); "
                       "const x = parseFloat(document.querySelector('.overview "
                       ".spot').getAttribute('d').slice(1));"
                       "a[1] + (x - a[0]) * (b[1] - a[1]) / (b[0] - a[0]) }");
}

TEST(the_browser_tells_of_errors_and_requests)
{
    write_file("bad.html", "<!DOCTYPE html><img src=absent.png>");
    browse("bad.html");
    assert_int_equal(page_requests(), 1);
    write_file("worse.html", "<!DOCTYPE html><script>absent()</script>");
    browse("worse.html");
    assert_int_equal(page_complaints(), 1);
}

TEST(the_slider_moves_the_map)
{
    write_drive("drive.csv", "car", "road");
    expect(0, run("guardband run trace drive.csv --filter fixed --band 600 --report drive.html"));
    browse("drive.html");
    assert_float_equal(first_entity_east(), 3000, 5);
    page_number("document.querySelector('input').focus(), 0");
    press_key("End", KEY_END);
    assert_float_equal(first_entity_east(), 5000, 5);
    assert_contains(page_text(TEXT_OF("output")), "At 8.000 s, routed by bands");
    press_key("Home", KEY_HOME);
    assert_float_equal(first_entity_east(), 1000, 5);

    click_on(".film button", 0.5, 0.5);
    page_number("new Promise(done => setInterval(() => "
                "document.querySelector('button').textContent == 'Play' && done(0), 20))");
    assert_float_equal(first_entity_east(), 5000, 5);

    click_on(".overview svg", 0.9, 0.1);
    assert_string_equal(page_text(TEXT_OF(".name")), "mast");
    follow("post"); /* In the corner, so the space clips its square and its band. */
    assert_contains(page_text(TEXT_OF(".sizes")), "Sensor square: 101 × 101 m");
    assert_contains(page_text(TEXT_OF(".sizes")), "Guard band: 701 × 701 m");
    assert_clean();
}

TEST(names_from_the_input_stay_text)
{
    write_drive("<b>&amp;.csv", "<script>", "</td></script><img src=x onerror=alert(1)>");
    expect(0, run("guardband tune '<b>&amp;.csv' --report names.html"));
    browse("names.html");
    assert_string_equal(page_text("document.title"), "Tuning <b>&amp;.csv");
    assert_string_equal(page_text(TEXT_OF("h1")), "Tuning <b>&amp;.csv");
    const char *rankings = page_text("document.querySelector('#costliest').innerText");
    assert_contains(rankings, "<script>\t");
    assert_contains(rankings, "</td></script><img src=x onerror=alert(1)>\t");
    follow("<script>");
    assert_string_equal(page_text(TEXT_OF(".name")), "<script>");
    assert_int_equal(page_number(COUNT_OF("script")), 2); /* The map's numbers, and its code. */
    assert_int_equal(page_number(COUNT_OF("img, b")), 0);
    assert_clean();
}

TEST(a_battle_has_the_verdict_first_and_then_every_figure)
{
    const char battle[] = "guardband run tank-battle --entities 16 --field 16000 --duration 200";
    json_t *plain = json_of(run("%s --json", battle));
    json_t *reported = json_of(run("%s --json --report battle.html", battle));
    assert_true(json_equal(plain, reported));
    browse("battle.html");
    assert_string_equal(page_text("document.querySelector('section').id"), "verdict");
    assert_string_equal(page_text(TEXT_OF(".tiles strong")),
                        gb_count((uint64_t)number_at(plain, "cost")).text);
    static const char *const captions[] = {"Efficiency against band",
                                           "Data and control against band",
                                           "The make-up of cost against band",
                                           "Cost against the number of nodes",
                                           "Cost over time",
                                           "Guard bands over time",
                                           "The costliest nodes",
                                           "The costliest regions"};
    for (size_t i = 0; i < GB_COUNT_OF(captions); i++) {
        assert_contains(page_text(CAPTIONS), captions[i]);
    }
    assert_true(page_number(COUNT_OF("#time .event")) >= 2);
    assert_int_equal(page_number("[...document.querySelectorAll('.axis')].filter("
                                 "e => /\\(\\S.*\\)$/.test(e.textContent)).length"),
                     2 * page_number(COUNT_OF("svg.plot")));
    assert_clean();
    json_decref(plain);
    json_decref(reported);
}

TEST(the_verdict_names_settings_that_save_what_it_says)
{
    const char battle[] = "guardband run tank-battle --entities 16 --duration 30";
    json_t *wasteful = json_of(run("%s --filter broadcast --json --report change.html", battle));
    browse("change.html");
    const double saving = page_number("+" TEXT_OF(".headline") ".match(/(\\d+)% less/)[1]");
    json_t *better = json_of(
        run("%s --json %s", battle, page_text(TEXT_OF(".headline + p") ".match(/--[^.]*/)[0]")));
    const double share = (double)number_at(better, "cost") / (double)number_at(wasteful, "cost");
    assert_true(fabs(saving - 100 * (1 - share)) <= 0.5);
    json_decref(wasteful);
    json_decref(better);
}

TEST(odd_inputs_fights_and_real_sockets_give_clean_pages)
{
    write_file("one.csv", "time,entity,x,y,range\n0,a,5,5,0\n");
    write_drive("drive.csv", "car", "road");
    static const char *const lines[] = {
        "run trace one.csv",
        "run trace drive.csv --rti --loss 0.3 --latency 20",
        "run trace drive.csv --capture drive.pcap && guardband tune drive.pcap",
        "run trace drive.csv --net loopback --speedup 50",
        "run tank-battle --time optimistic --entities 8 --nodes 2 --duration 10",
    };
    for (size_t i = 0; i < GB_COUNT_OF(lines); i++) {
        expect(0, run("guardband %s --report odd.html", lines[i]));
        browse("odd.html");
        assert_int_equal(page_number(COUNT_OF(".film.live")), 1);
        assert_clean();
    }
}

/* A longer battle has no more pictures, so its page is no larger. */
TEST(the_page_of_battle_256_is_under_5_megabytes)
{
    expect(0, run("guardband run tank-battle --entities 256 --duration 3 --min-rate 0.5 --report "
                  "large.html"));
    struct stat file;
    require(stat("large.html", &file) == 0);
    assert_in_range(file.st_size, 1000000, 5000000);
    browse("large.html");
    assert_int_equal(page_number(COUNT_OF("option")), 256);
    assert_int_equal(page_number(COUNT_OF(".frames li")), 121);
    assert_clean();
}

TEST(a_report_destroys_no_other_file)
{
    write_drive("drive.csv", "car", "road");
    assert_contains(expect(2, run("guardband tune drive.csv --report ./drive.csv")).err,
                    "would overwrite the input");
    assert_contains(expect(2, run("guardband run trace drive.csv --report a --deliveries ./a")).err,
                    "name the same file");
    assert_contains(expect(2, run("guardband tune drive.csv --report a --write-config a")).err,
                    "name the same file");
    assert_int_equal(access("a", F_OK), -1);
    assert_contains(expect(2, run("guardband tune drive.csv --report absent/a.html")).err,
                    "cannot write absent/a.html");
    write_file("old.html", "old");
    expect(2, run("guardband run trace drive.csv --report old.html --deliveries absent/a.csv"));
    assert_string_equal(run("cat old.html").out, "old");
    assert_contains(expect(1, run("guardband run trace drive.csv --report /dev/full")).err,
                    "cannot write /dev/full");
}

static int finish_up(void **state)
{
    close_browser();
    return remove_scratch_directory(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_browser_tells_of_errors_and_requests),
        cmocka_unit_test(the_slider_moves_the_map),
        cmocka_unit_test(names_from_the_input_stay_text),
        cmocka_unit_test(a_battle_has_the_verdict_first_and_then_every_figure),
        cmocka_unit_test(the_verdict_names_settings_that_save_what_it_says),
        cmocka_unit_test(odd_inputs_fights_and_real_sockets_give_clean_pages),
        cmocka_unit_test(the_page_of_battle_256_is_under_5_megabytes),
        cmocka_unit_test(a_report_destroys_no_other_file),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, finish_up);
}
