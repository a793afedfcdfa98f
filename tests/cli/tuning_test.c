#include <string.h>

#include "shell.h"

#define BATTLE "guardband run tank-battle --entities 8 --field 12000 --duration 60 "

static int write_battle(void **state)
{
    const int status = enter_scratch_directory(state);
    return status ? status : run(BATTLE "--write-trace b.csv").status;
}

static json_int_t cost_of(outcome ended)
{
    json_t *result = json_of(ended);
    const json_int_t cost = number_at(result, "cost");
    json_decref(result);
    return cost;
}

TEST(a_run_with_the_stored_settings_costs_what_tune_found)
{
    static const char *const ways[][2] = {
        {"", ""},
        {"--filter grid --groups 50", ""},
        {"--filter fixed --band 0", ""},
        {"--filter aru --band 30 --aru-period 2 --aru-step 70", ""},
        {"--filter adaptive", "--rti"}};
    for (size_t i = 0; i < GB_COUNT_OF(ways); i++) {
        json_t *tuning = json_of(run("guardband tune b.csv --json --write-config tuned.ini %s %s",
                                     ways[i][0], ways[i][1]));
        assert_int_equal(cost_of(run(BATTLE "--json --config tuned.ini %s", ways[i][1])),
                         number_at(json_object_get(tuning, "best"), "cost"));
        json_decref(tuning);
    }
}

TEST(the_command_line_beats_the_file_whose_network_a_run_does_not_use)
{
    write_file("site.ini", "interface = absent0\nfilter = grid\ncells = 5\ngroups = 9\n");
    const json_int_t cost = cost_of(run(BATTLE "--json --filter grid --cells 7 --groups 9"));
    assert_int_equal(cost_of(run(BATTLE "--json --config site.ini --cells 7")), cost);
    expect(0, run(BATTLE "--config site.ini --net loopback --speedup 1000"));

    json_t *fight =
        json_of(run(BATTLE "--json --config site.ini --time conservative --duration 5"));
    assert_int_equal(number_at(fight, "cells"), 5);
    json_decref(fight);
    write_file("bad.ini", "\nfilter = best\n");
    assert_contains(expect(2, run(BATTLE "--config bad.ini")).err, "bad.ini:2: filter");
}

TEST(the_saving_is_against_the_settings_file_and_a_second_tuning_keeps_the_first)
{
    write_file("today.ini", "filter = grid\ncells = 2\n");
    const json_int_t today = cost_of(run(BATTLE "--json --filter grid --cells 2"));
    const char *line = "guardband tune b.csv --json --config today.ini --write-config today.ini";
    json_t *tuning = json_of(run("%s", line));
    assert_int_equal(number_at(json_object_get(tuning, "baseline"), "cost"), today);
    const double saving =
        1 - (double)number_at(json_object_get(tuning, "prediction"), "cost") / (double)today;
    assert_float_equal(json_real_value(json_object_get(tuning, "saving")), saving, 1e-6);
    char words[32];
    snprintf(words, sizeof words, " %.0f%% less than ", 100 * saving);
    assert_contains(json_string_value(json_object_get(tuning, "recommendation")), words);
    json_decref(tuning);
    assert_contains(expect(0, run("%s", line)).out, "\"Keep the ");
    assert_contains(
        expect(0, run("guardband tune b.csv --config today.ini --filter broadcast")).out,
        "\nThe best that was tried is the broadcast filter: ");
}

TEST(storing_keeps_all_else_of_a_settings_file_and_touches_no_other_file)
{
    write_file("real.ini",
               "# ours\r\nBand = 7\r\npeers = a,\r\n  b\r\nfilter = aru # old\r\nttl = 3");
    const char *line = "guardband tune b.csv --filter grid --cells 4 --groups 16 --write-config";
    expect(0,
           run("chmod 640 real.ini; ln -s real.ini link.ini; %s link.ini && cp real.ini first && "
               "%s link.ini && cmp first real.ini",
               line, line));
    assert_string_equal(expect(0, run("stat -c %%a real.ini*; grep -v '^# tune: ' real.ini")).out,
                        "640\n# ours\r\npeers = a,\r\n  b\r\nttl = 3\r\n"
                        "filter = grid\r\ncells = 4\r\ngroups = 16\r\n");

    outcome ended = expect(2, run("cp b.csv kept; %s b.csv", line));
    assert_contains(ended.err, "b.csv:1:");
    assert_string_equal(ended.out, "");
    expect(0, run("cmp kept b.csv"));
    assert_contains(expect(2, run("%s absent/x.ini", line)).err, "cannot write absent/x.ini");
    expect(2, run("guardband tune absent.csv --write-config new.ini"));
    expect(1, run("test -e new.ini"));
}

TEST(a_speedup_is_predicted_as_the_same_trace_with_shorter_times)
{
    expect(0,
           run("awk -F, -v OFS=, 'NR > 1 { $1 = sprintf(\"%%.3f\", $1 * 10) } 1' b.csv >slow.csv; "
               "tune='guardband tune --filter adaptive --json'; $tune b.csv >want; "
               "$tune slow.csv --speedup 10 | cmp - want && ! $tune slow.csv | cmp -s - want"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_with_the_stored_settings_costs_what_tune_found),
        cmocka_unit_test(the_command_line_beats_the_file_whose_network_a_run_does_not_use),
        cmocka_unit_test(
            the_saving_is_against_the_settings_file_and_a_second_tuning_keeps_the_first),
        cmocka_unit_test(storing_keeps_all_else_of_a_settings_file_and_touches_no_other_file),
        cmocka_unit_test(a_speedup_is_predicted_as_the_same_trace_with_shorter_times),
    };
    return cmocka_run_group_tests(tests, write_battle, remove_scratch_directory);
}
