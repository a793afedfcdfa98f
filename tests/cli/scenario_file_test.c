/* `run FILE`, with the components of components/bank.c. */
#include <stdio.h>
#include <string.h>

#include "shell.h"

#define HEAD "[scenario]\nversion = 1\nduration = 5\nlookahead = 0.5\nload = libbank.so\n"

/* Customers come at 2 and 4, are served at 2.5 and 4.5, and the first pays at 3. */
#define BANK                                                                                       \
    HEAD "[population door]\nevery = 2\n[population clerk]\ncount = 3\n"                           \
         "[population till]\ncount = 3\n"

static int set_up(void **state)
{
    return enter_scratch_directory(state) || run("cp '%s'/*.so .", GB_COMPONENTS_DIR).status;
}

/* The rows of an event, as "time entity detail;". */
static const char *rows_of(const char *scenario, const char *event, const char *options)
{
    write_file("s.ini", scenario);
    return expect(0,
                  run("guardband run s.ini --events e.csv %s >/dev/null && awk -F, '$3 == \"%s\" "
                      "{printf \"%%s %%s %%s;\", $1, $2, $4}' e.csv",
                      options, event))
        .out;
}

TEST(wires_join_one_to_one_one_to_many_and_many_in_pairs)
{
    static const char *const cases[][2] = {
        {"clerk[2].done -> till[0].in", "3 till[0] 4;"},
        {"clerk.done->till[1].in", "3 till[1] 2;3 till[1] 3;3 till[1] 4;"},
        {"clerk[0].done -> till.in", "3 till[0] 2;3 till[1] 2;3 till[2] 2;"},
        {"clerk.done -> till.in", "3 till[0] 2;3 till[1] 3;3 till[2] 4;"},
        {"clerk[0..1].done -> till[1..2].in", "3 till[1] 2;3 till[2] 3;"},
        {"", ""},
    };
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        char scenario[512];
        snprintf(scenario, sizeof scenario, BANK "[wires]\n%s\n", cases[i][0]);
        assert_string_equal(rows_of(scenario, "rings", ""), cases[i][1]);
    }
}

TEST(a_component_does_not_hear_one_that_it_ignores)
{
    assert_contains(rows_of(BANK "[ignore]\ndoor = clerk\n", "serves", ""), "2.5 clerk[0] ");
    assert_string_equal(rows_of(BANK "[ignore]\nclerk = till, door\n", "serves", ""), "");
}

TEST(options_override_the_file)
{
    assert_string_equal(
        rows_of(BANK "[wires]\nclerk.done -> till[0].in\n", "closes", "--duration 7.5"),
        "7.5 till[0] 9;7.5 till[1] 0;7.5 till[2] 0;");
    write_file("plain.ini", HEAD "[population phold]\ncount = 9\n");
    write_file("set.ini", HEAD "seed = 8\nthreads = 3\nnodes = 2\n[population phold]\ncount = 9\n");
    json_t *plain = json_of(run("guardband run plain.ini --json"));
    json_t *set = json_of(run("guardband run set.ini --json"));
    json_t *overridden =
        json_of(run("guardband run --seed 1 --threads 2 --nodes 3 set.ini --json"));
    assert_int_equal(number_at(set, "threads"), 3);
    assert_int_equal(number_at(set, "nodes"), 2);
    assert_int_equal(number_at(overridden, "threads"), 2);
    assert_int_equal(number_at(overridden, "nodes"), 3);
    assert_false(json_equal(json_object_get(plain, "digest"), json_object_get(set, "digest")));
    assert_true(
        json_equal(json_object_get(plain, "digest"), json_object_get(overridden, "digest")));
    json_decref(plain);
    json_decref(set);
    json_decref(overridden);
}

TEST(the_events_are_the_same_bytes_on_any_threads_and_nodes)
{
    write_file("s.ini",
               BANK "node = 5\n[population sign]\ntext = 0123456789\nparameter.count = 300\n"
                    "[wires]\nclerk.done -> till.in\nclerk.done -> till[0].in\n");
    expect(0, run("guardband run s.ini --duration 40 --threads 1 --events one.csv"));
    assert_string_equal(run("grep -c serves one.csv").out, "57\n");
    assert_string_equal(run("grep -cE '^0,sign,(0123456789){300},$' one.csv").out, "1\n");
    const char *const ways[] = {"--threads 4 --run-ahead on", "--nodes 1", "--nodes 4 --threads 2",
                                "--nodes 3 --latency 5 --loss 0.05", "--net loopback"};
    for (size_t i = 0; i < GB_COUNT_OF(ways); i++) {
        expect(0,
               run("guardband run s.ini --duration 40 %s --events e.csv && cmp one.csv e.csv >&2",
                   ways[i]));
    }
}

TEST(records_stay_text_in_a_spreadsheet)
{
    write_file("s.ini", HEAD "[population sign]\ntext = '=A1  @B2, \"é\"'\n");
    assert_string_equal(
        expect(0, run("guardband run s.ini --events e.csv >/dev/null; cat e.csv")).out,
        "time,entity,event,detail\n0,sign,'=A1,\"'@B2, \"\"é\"\"\"\n"
        "0,sign,raw,a\\x00\\xff\\x0ab\n");
}

TEST(a_file_as_people_save_it_is_read_from_any_folder)
{
    expect(0, run("mkdir -p far && cp libbank.so 'far/my bank.so'"));
    write_file("far/s.ini",
               "\xef\xbb\xbf# caf\xe9\r\n[ Scenario ]\r\n  VERSION=1\r\nDuration =\t5 ; s\r\n"
               "lookahead = .5\r\nspace = 10x20\r\nload = \"my bank.so\"\r\n\r\n[wires]\r\n"
               "clerk[ 0 ].done  ->  cash.in\r\n[Population door]\r\nevery = '2'\r\n"
               "[population  clerk]\r\n[population cash]\r\nComponent = till");
    assert_contains(expect(0, run("guardband run far/s.ini --events e.csv && cat e.csv")).out,
                    "3,cash,rings,2\n");
}

TEST(a_bad_file_is_refused_with_its_line_and_the_name)
{
    static const struct {
        const char *text;
        const char *place;
        const char *words;
    } cases[] = {
        {"", "s.ini: ", "empty"},
        {"time,entity,x,y\n", "s.ini:1: ", "run trace"},
        {"[scenario]\n[population phold]\n", "s.ini: ", "version = 1"},
        {"[scenario]\nversion = 2\n", "s.ini:2: ", "later guardband"},
        {"[scenario]\nversion = 1\n[population phold]\n", "s.ini: ", "--duration"},
        {"[scenario]\nversion = 1\nduration = 1\n[population phold]\n", "s.ini: ", "lookahead"},
        {HEAD, "s.ini: ", "no entities"},
        {HEAD "sead = 1\n", "s.ini:6: ", "'sead'"},
        {HEAD "seed = -1\n", "s.ini:6: ", "'-1'"},
        {HEAD "DURATION = 1\n", "s.ini:6: ", "line 3"},
        {"[scenario]\nduration = 2,5\n", "s.ini:2: ", "'2,5'"},
        {"[scenario]\nlookahead = nan\n", "s.ini:2: ", "'nan'"},
        {HEAD "space = 10,000\n", "s.ini:6: ", "'10,000'"},
        {HEAD "space = 1x1x1x1x1x1x1x1x1x1x1x1x1x1x1x1x1\n", "s.ini:6: ", "at most 16"},
        {HEAD "threads\n", "s.ini:6: ", "NAME = VALUE"},
        {HEAD "seed = \xe9\n", "s.ini:6: ", "UTF-8"},
        {HEAD "[wirez]\n", "s.ini:6: ", "[wirez]"},
        {HEAD "[wires\n", "s.ini:6: ", "[wires"},
        {HEAD "load = absent.so\n[population phold]\n", "s.ini:6: ", "absent.so"},
        {HEAD "load = s.ini\n[population phold]\n", "s.ini:6: ", "s.ini"},
        {"[scenario]\nversion = 1\nduration = 1\nload = libfuture_bank.so\n[population door]\n",
         "s.ini:4: ", "version"},
        {HEAD "[population a.b]\n", "s.ini:6: ", "'a.b'"},
        {HEAD "[population]\n", "s.ini:6: ", "cannot name"},
        {HEAD "[population vault]\nsize = 1\n", "s.ini:6: ", "vault"},
        {HEAD "[population a]\ncount = 2\ncomponent = vault\n", "s.ini:8: ", "vault"},
        {HEAD "[population door]\nevery = 1\nwidth = 2\nheight = 3\n", "s.ini:8: ", "width"},
        {HEAD "[population door]\nevery = 1\nevery = 2\n", "s.ini:8: ", "line 7"},
        {HEAD "[population door]\n", "s.ini:6: ", "every"},
        {HEAD "[population door]\ncount = 2\nevery = soon\n", "s.ini:8: ", "soon"},
        {HEAD "[population phold]\nmean = 1\nremote = 2\n", "s.ini:8: ", "from 0 to 1"},
        {HEAD "[population door]\ncount = 0\n", "s.ini:7: ", "count"},
        {BANK "[population door]\n", "s.ini:12: ", "line 6"},
        {BANK "[ignore]\nclerk = door, vault\n", "s.ini:13: ", "vault"},
        {BANK "[wires]\nclerk.done till.in\n", "s.ini:13: ", "not a wire"},
        {BANK "[wires]\nclerk -> till.in\n", "s.ini:13: ", "'clerk'"},
        {BANK "[wires]\nclerk[2..1].done -> till.in\n", "s.ini:13: ", "clerk[2..1]"},
        {BANK "[wires]\nclerk[3].done -> till.in\n", "s.ini:13: ", "no clerk[3]"},
        {BANK "[wires]\nclerk.done -> vault.in\n", "s.ini:13: ", "'vault'"},
        {BANK "[wires]\nclerk.finished -> till.in\n", "s.ini:13: ", "finished"},
        {BANK "[wires]\nclerk.done -> till.inn\n", "s.ini:13: ", "inn"},
        {BANK "[wires]\nclerk[0..1].done -> till.in\n", "s.ini:13: ", "paired"},
        {BANK
         "[population all]\ncomponent = till\ncount = 10000001\n[wires]\ndoor.customer -> all.in\n",
         "s.ini:16: ", "at most"},
    };
    write_file("old.csv", "kept");
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        write_file("s.ini", cases[i].text);
        const outcome ended = run("guardband run s.ini --events old.csv");
        assert_contains(ended.err, cases[i].words);
        assert_contains(ended.err, cases[i].place);
        assert_string_equal(expect(2, ended).out, "");
    }
    assert_string_equal(run("cat old.csv").out, "kept");
}

TEST(a_parameter_that_a_node_refuses_is_bad_input_too)
{
    write_file("s.ini", HEAD "[population door]\ncount = 2\nevery = soon\n");
    assert_contains(expect(2, run("guardband run s.ini --nodes 2")).err, "s.ini:8: ");
    assert_contains(expect(2, run("guardband run s.ini --net loopback")).err, "s.ini:8: ");
}

TEST(a_slip_after_run_is_told_what_can_be_run)
{
    assert_contains(expect(2, run("guardband run tank-batle --time real")).err, "run tank-battle");
    assert_contains(expect(2, run("guardband run --json")).err, "run phold");
    assert_contains(expect(2, run("guardband run positions.csv --range 9")).err,
                    "guardband run trace positions.csv");
    assert_contains(expect(2, run("guardband run .")).err, "directory");
    assert_contains(expect(0, run("guardband run --help")).out, "runs code");
}

TEST(the_events_overwrite_nothing_that_the_run_reads)
{
    write_file("s.ini", BANK);
    assert_contains(expect(2, run("guardband run s.ini --events ./s.ini")).err, "overwrite");
    assert_contains(expect(2, run("guardband run s.ini --events ./libbank.so")).err, "overwrite");
    assert_contains(expect(1, run("guardband run s.ini --events /dev/full")).err, "No space left");
}

TEST(the_file_in_the_docs_runs)
{
    assert_contains(
        expect(0, run("sed -n '/^```ini$/,/^```$/{/^```/!p}' '%s' >s.ini && guardband run "
                      "s.ini --events e.csv && cat e.csv",
                      GB_SOURCE_DIR "/docs/scenario-files.md"))
            .out,
        "\n31,till,rings,4\n");
}

TEST(a_failure_on_one_node_is_reported_and_not_those_that_it_causes)
{
    write_file("s.ini", HEAD "[population phold]\ncount = 9\n[population fuse]\nnode = 2\n");
    const char *const networks[] = {"virtual", "loopback"};
    for (size_t i = 0; i < GB_COUNT_OF(networks); i++) {
        assert_contains(expect(2, run("guardband run s.ini --nodes 3 --net %s", networks[i])).err,
                        "at time 2: it has blown");
    }
}

TEST(a_shared_object_that_is_cut_short_is_refused)
{
    write_file("s.ini", HEAD "load = cut.so\n[population phold]\n");
    for (int bytes = 0; bytes <= 6000; bytes = 3 * bytes + 40) {
        const outcome ended = run("head -c %d libbank.so >cut.so && guardband run s.ini", bytes);
        assert_contains(expect(2, ended).err, "cut.so");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wires_join_one_to_one_one_to_many_and_many_in_pairs),
        cmocka_unit_test(a_component_does_not_hear_one_that_it_ignores),
        cmocka_unit_test(options_override_the_file),
        cmocka_unit_test(the_events_are_the_same_bytes_on_any_threads_and_nodes),
        cmocka_unit_test(records_stay_text_in_a_spreadsheet),
        cmocka_unit_test(a_file_as_people_save_it_is_read_from_any_folder),
        cmocka_unit_test(a_bad_file_is_refused_with_its_line_and_the_name),
        cmocka_unit_test(a_parameter_that_a_node_refuses_is_bad_input_too),
        cmocka_unit_test(a_slip_after_run_is_told_what_can_be_run),
        cmocka_unit_test(the_events_overwrite_nothing_that_the_run_reads),
        cmocka_unit_test(the_file_in_the_docs_runs),
        cmocka_unit_test(a_failure_on_one_node_is_reported_and_not_those_that_it_causes),
        cmocka_unit_test(a_shared_object_that_is_cut_short_is_refused),
    };
    return cmocka_run_group_tests(tests, set_up, remove_scratch_directory);
}
