/* Batches from the command line: the same results however they are run, killed or steered. */
#include <poll.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>

#include "../cli/shell.h"
#include "base/random.h"
#include "batch/director/worklist.h"

#define STUDY "monte-carlo --runs 200 --param x=uniform:5:20 --param c=choice:a,b"
#define SEARCH "pso --minimize y --particles 8 --iterations 10 --param x=5:20"
/* It notes each start in the file that $TALLY names. */
#define MODEL "-- sh -c 'echo {run} >>\"$TALLY\"; echo \"$0\"' '{\"y\": {x}, \"s\": {seed}}'"
/* From run 4 on, it waits for the file that $GATE names. */
#define GATED                                                                                      \
    "--runs 12 --jobs 2 -- sh -c 'while [ {run} -ge 4 ] && [ ! -e \"$GATE\" ] && [ -d \"$HERE\" "  \
    "];"                                                                                           \
    " do sleep 0.02; done; echo \"$0\"' '{\"y\": {run}}'"
#define GATED_START(name)                                                                          \
    "HERE=$PWD GATE=$PWD/" name ".gate exec guardband batch monte-carlo --out " name " " GATED

static void await_status(const char *folder, const char *part)
{
    for (int tries = 0; !strstr(run("guardband batch status %s --json", folder).out, part);
         tries++) {
        require(tries < 3000);
        poll(NULL, 0, 20);
    }
}

static long lines_in(const char *path)
{
    return strtol(run("cat %s | wc -l", path).out, NULL, 10);
}

static void change_database(const char *path, const char *statement)
{
    sqlite3 *db;
    assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
    assert_int_equal(sqlite3_exec(db, statement, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(db);
}

/* Each kill comes a seeded number of runs after the last, so a slow machine meets as many. */
static void check_kills(const char *name, const char *study, long runs)
{
    enum {
        KILLS = 5,
        JOBS = 4
    };
    expect(0, run("TALLY=/dev/null guardband batch %s --out %s1 --jobs 1 " MODEL, study, name));
    char tally[64];
    snprintf(tally, sizeof tally, "%s.tally", name);
    write_file(tally, "");
    gb_rng rng = {7};
    for (int kills = 0; kills < KILLS; kills++) {
        char line[512];
        if (kills == 0) {
            snprintf(line, sizeof line, "guardband batch %s --out %s4 --jobs 4 " MODEL, study,
                     name);
        } else {
            snprintf(line, sizeof line, "guardband batch resume %s4", name);
        }
        const long until = lines_in(tally) + 1 + (long)gb_rng_below(&rng, (uint64_t)runs / 10);
        run("export TALLY=$PWD/%s; %s & while [ $(wc -l <$TALLY) -lt %ld ] && kill -0 $!; do :; "
            "done; kill -9 $!; wait",
            tally, line, until);
    }
    expect(0,
           run("export TALLY=$PWD/%s; cd %s1 && guardband batch resume ../%s4", tally, name, name));
    expect(0, run("cmp %s1/results.csv %s4/results.csv", name, name));
    assert_int_equal(strtol(run("wc -l <%s4/results.csv", name).out, NULL, 10), runs + 1);
    assert_in_range(lines_in(tally), runs, runs + (long)KILLS * JOBS);
}

TEST(jobs_and_kills_do_not_change_a_study)
{
    check_kills("study", STUDY, 200);
}

TEST(jobs_and_kills_do_not_change_a_search)
{
    check_kills("search", SEARCH, 80);
    json_t *status = json_of(run("guardband batch status search4 --json"));
    const json_t *best = json_object_get(status, "best");
    const double value = json_number_value(json_object_get(best, "value"));
    assert_true(value >= 5 && value < 5.1);
    assert_true(value == json_number_value(json_object_get(json_object_get(best, "params"), "x")));
    json_decref(status);
}

TEST(values_reach_the_model_unchanged_and_stay_text_in_a_spreadsheet)
{
    write_file("value", "=a \"b\" 'c' $(touch x) `d`");
    expect(0, run("HERE=$PWD guardband batch monte-carlo --out text --runs 1 --param "
                  "\"v=value:$(cat value)\" --param n=value:-1e-05 -- sh -c 'printf %%s \"$0\" "
                  ">\"$HERE/got\"; echo \"$1\"' {v} '{\"n\": 2, \"=f\": -3}' && cmp value got"));
    assert_string_equal(run("cut -d, -f1,3- text/results.csv").out,
                        "run,v,n,result.n,'=f\n"
                        "0,\"'=a \"\"b\"\" 'c' $(touch x) `d`\",-1e-05,2,-3\n");
}

TEST(failed_runs_are_retried_listed_and_never_counted)
{
    write_file("flaky", "echo $1 >>\"$HERE/tries\"\n"
                        "[ -e \"$HERE/mended\" ] || case $1 in\n"
                        "1) echo '{\"y\": 99}'; echo broken >&2; exit 3;;\n"
                        "2) exit 0;;\n"
                        "3) mkdir \"$HERE/once\" && exit 1;;\n"
                        "4) mkdir \"$HERE/lost\" && kill -9 $PPID;;\n"
                        "esac\n"
                        "echo \"{\\\"y\\\": $1}\"\n");
    expect(1, run("HERE=$PWD guardband batch monte-carlo --out f --runs 5 --jobs 2 --retries 2 "
                  "--json -- sh flaky {run} >f.json"));
    json_t *result = json_in("f.json");
    assert_int_equal(number_at(result, "runs"), 5);
    assert_int_equal(number_at(result, "failed"), 2);
    json_decref(result);
    assert_string_equal(run("sort tries | tr -d '\\n'").out, "01112223344");
    assert_string_equal(run("cut -d, -f1,3 f/results.csv").out, "run,y\n0,0\n1,\n2,\n3,3\n4,4\n");
    assert_contains(run("grep ^1, f/failed.csv").out, "status 3: broken,logs/1.log");
    assert_contains(run("cat f/logs/1.log").out, "broken");

    expect(1, run("touch mended; HERE=$PWD guardband batch resume f"));
    expect(0, run("HERE=$PWD guardband batch resume f --retry-failed && ! test -e f/failed.csv"));
    assert_string_equal(run("cut -d, -f3 f/results.csv").out, "y\n0\n1\n2\n3\n4\n");
    assert_int_equal(lines_in("tries"), 13);
}

TEST(a_failure_quotes_the_last_line_of_standard_error_as_text)
{
    write_file("grumble", "printf 'first\\n  \\033[2Jdata: No such file\\r\\n \\n' >&2\n"
                          "[ $1 = 0 ] || printf 'x%0500d' 0 >&2\n"
                          "exit 4\n");
    const outcome ended =
        expect(1, run("guardband batch monte-carlo --out g --runs 2 -- sh grumble {run}"));
    assert_contains(ended.err, "status 4: \\x1b[2Jdata: No such file (a run's folder has only");
    assert_contains(ended.err, "status 4: x000");
    assert_null(strchr(ended.out, '\033'));
}

TEST(a_piped_table_warns_of_its_title_and_a_map_brings_its_workers)
{
    expect(0, run("printf 'Plan\\nx,y\\n1,2\\n3,4\\n' | guardband batch monte-carlo --out mapped "
                  "--table - --map 0,4 -- echo '{\"on\": {worker} }' 2>warned"));
    expect(0, run("grep 'standard input:1: this is skipped as a title' warned"));
    expect(0, run("grep ',3,4,4' mapped/results.csv"));
}

TEST(a_result_without_the_objective_fails)
{
    const outcome ended = expect(1, run("guardband batch pso --out o --minimize cots --param x=0:1 "
                                        "--particles 2 --iterations 1 -- echo '{\"cost\": 1}'"));
    assert_contains(ended.err, "no finite number for 'cots', only for cost");
}

/* Its runs fail until there is a file of the batch's name, and note their starts beside it. */
#define AILING(name)                                                                               \
    " --out " name " --jobs 1 --retries 0 -- sh -c 'echo >>\"$HERE/$0.tally\"; "                   \
    "test -e \"$HERE/$0.mended\" && echo \"$1\"' " name " '{\"y\": {x}}'"

TEST(a_batch_whose_first_runs_all_fail_stops_and_can_go_on)
{
    const outcome ended = expect(1, run("HERE=$PWD guardband batch " SEARCH AILING("a")));
    assert_contains(ended.out, "stopped: 0 of 80 runs done, 32 failed");
    assert_contains(ended.err, "all failed, as run 0 did: exited with status 1");
    assert_int_equal(lines_in("a.tally"), 32);
    expect(0, run("touch a.mended; HERE=$PWD guardband batch resume a --retry-failed"));
    expect(0, run("touch b.mended; HERE=$PWD guardband batch " SEARCH AILING("b")));
    expect(0, run("cmp a/results.csv b/results.csv"));

    expect(1, run("HERE=$PWD guardband batch monte-carlo --runs 40 --param x=int:1:6" AILING("c")));
    assert_int_equal(lines_in("c.tally"), 32);
    assert_contains(expect(1, run("HERE=$PWD guardband batch resume c")).err, "40 runs failed");
}

TEST(a_swarm_retries_only_the_failures_that_no_result_depends_on)
{
    write_file("fading", "[ $1 != 3 ] && [ $1 -lt $LAST ] && echo \"{\\\"y\\\": $2}\"\n");
    expect(1, run("LAST=80 guardband batch " SEARCH " --out whole -- sh fading {run} {x}"));
    expect(1, run("LAST=60 guardband batch " SEARCH " --out faded -- sh fading {run} {x}"));
    const outcome ended = expect(1, run("LAST=80 guardband batch resume faded --retry-failed"));
    assert_contains(ended.err, "have steered its search");
    assert_contains(ended.out, "79 of 80 runs done, 1 failed");
    expect(0, run("cmp whole/results.csv faded/results.csv"));
}

TEST(a_batch_is_not_resumed_without_its_program_or_an_input)
{
    write_file("show", "#!/bin/sh\ncat $1\n");
    expect(1, run("chmod +x show; touch data; guardband batch monte-carlo --out m --runs 2 -- "
                  "./show data"));
    static const char *const files[] = {"show", "data"};
    for (size_t i = 0; i < GB_COUNT_OF(files); i++) {
        assert_contains(
            expect(2, run("mv %s away; guardband batch resume m --retry-failed", files[i])).err,
            "put it back");
        expect(0, run("mv away %s", files[i]));
    }
    expect(0, run("echo {} >data; guardband batch resume m"));
}

TEST(quick_failures_do_not_stop_a_batch_whose_first_run_is_slow)
{
    const outcome ended =
        expect(1, run("mkfifo last; HERE=$PWD guardband batch monte-carlo --out q --runs 40 "
                      "--jobs 2 --retries 0 -- sh -c 'case {run} in 0) cat \"$HERE/last\";; "
                      "39) echo {} >\"$HERE/last\";; esac'"));
    assert_contains(ended.out, "finished: 1 of 40 runs done");
}

TEST(a_folder_that_takes_no_log_stops_the_batch_and_fails_no_run)
{
    const outcome ended =
        expect(1, run("HERE=$PWD guardband batch monte-carlo --out l --runs 4 --jobs 1 -- sh -c "
                      "'[ {run} != 1 ] || mkdir \"$HERE/l/logs/2.log\"; echo {}'"));
    assert_contains(ended.err, "cannot write the log of run 2");
    assert_contains(run("guardband batch status l").out, "stopped: 2 of 4 runs done, in");
    expect(0, run("rmdir l/logs/2.log && guardband batch resume l"));
}

/* Worker 0 is killed by each of its runs, and worker 1 waits until that has happened ten times. */
TEST(a_worker_that_keeps_dying_is_given_up)
{
    write_file("deadly", "[ $1 = 0 ] && echo >>\"$HERE/deaths\" && kill -9 $PPID\n"
                         "until [ $(wc -l <\"$HERE/deaths\") -ge 10 ]; do sleep 0.02; done\n"
                         "echo {}\n");
    const outcome ended =
        expect(0, run("touch deaths; HERE=$PWD guardband batch monte-carlo --out d --runs 16 "
                      "--jobs 2 -- sh deadly {worker}"));
    assert_contains(ended.err, "worker 0 is given up");
    assert_contains(ended.err, "killed by signal 9");
    assert_contains(ended.out, "finished: 16 of 16");
    assert_int_equal(lines_in("deaths"), 10);
}

TEST(a_run_is_blamed_for_killing_workers_but_not_for_their_machine)
{
    assert_contains(expect(1, run("guardband batch monte-carlo --out k --runs 2 --jobs 1 -- sh -c "
                                  "'[ {run} = 0 ] && kill -9 $PPID; echo {}'"))
                        .err,
                    "run 0 failed: lost its worker 3 times");
    const outcome ended =
        expect(1, run("mkdir one two; touch one/x two/x; guardband batch monte-carlo --out u "
                      "--runs 2 --jobs 1 --file $PWD/one/x --file $PWD/two/x -- echo {}"));
    assert_contains(ended.err, "no worker is left: cannot link 'x'");
    assert_contains(run("guardband batch status u").out, "stopped: 0 of 2 runs done, in");
}

TEST(a_running_batch_is_steered_only_from_its_host)
{
    const pid_t director = start(GATED_START("h"));
    await_status("h", "\"missing\": 8");
    write_file("h/batch.lock", "elsewhere");
    static const char *const commands[] = {"status", "pause", "resume", "stop"};
    for (size_t i = 0; i < GB_COUNT_OF(commands); i++) {
        assert_contains(expect(1, run("guardband batch %s h", commands[i])).err,
                        "run from the host elsewhere");
    }
    kill(director, SIGKILL);
    finish(director);
    expect(0, run("GATE=$PWD guardband batch resume h"));
}

TEST(a_paused_batch_starts_no_run_until_it_is_resumed)
{
    const pid_t director = start(GATED_START("p"));
    await_status("p", "\"run\": 5");
    assert_contains(expect(1, run("guardband batch resume p")).err, "already running");
    assert_contains(expect(0, run("guardband batch pause p")).out, "pausing");
    write_file("p.gate", "");
    await_status("p", "\"paused\"");
    assert_int_equal(lines_in("p/results.csv"), 1 + 6);
    expect(0, run("guardband batch resume p"));
    expect(0, finish(director));
    assert_int_equal(lines_in("p/results.csv"), 1 + 12);
}

TEST(a_batch_that_is_stopped_interrupted_or_killed_says_so_and_goes_on)
{
    pid_t director = start(GATED_START("s"));
    await_status("s", "\"missing\": 8");
    assert_contains(expect(0, run("guardband batch stop s")).out, "stopped: 4 of 12 runs done");
    expect(1, finish(director));

    static const int signals[] = {SIGTERM, SIGKILL};
    for (size_t i = 0; i < GB_COUNT_OF(signals); i++) {
        director = start("HERE=$PWD GATE=$PWD/s.gate exec guardband batch resume s");
        await_status("s", "\"running\"");
        kill(director, signals[i]);
        expect(128 + signals[i], finish(director));
        assert_contains(run("guardband batch status s").out,
                        signals[i] == SIGKILL ? "dead: 4 of 12" : "stopped: 4 of 12");
    }
    expect(0, run("GATE=$PWD guardband batch resume s --jobs 3"));
    assert_string_equal(run("cut -d, -f3 s/results.csv | xargs").out,
                        "y 0 1 2 3 4 5 6 7 8 9 10 11\n");
}

TEST(no_folder_is_overwritten_and_a_refused_batch_leaves_none)
{
#define TINY "guardband batch monte-carlo --runs 2 --out %s %s -- echo '{\"y\": 1}'"
    expect(0, run("mkdir empty full && touch full/notes && " TINY, "empty", ""));
    assert_contains(expect(2, run(TINY, "empty", "")).err, "already holds a batch");
    assert_contains(expect(2, run(TINY, "full", "")).err, "is not empty");
    assert_string_equal(run("ls full").out, "notes\n");
    static const char *const faults[] = {"--engine cloud",
                                         "--param x=uniform:1",
                                         "--table absent",
                                         "--samples 2 --deploy manual --map 0,7 --jobs 1",
                                         "--report absent/r.html",
                                         "--partition p",
                                         "model"};
    for (size_t i = 0; i < GB_COUNT_OF(faults); i++) {
        expect(2, run(TINY, "refused", faults[i]));
        expect(1, run("test -e refused"));
    }
    assert_contains(expect(2, run("guardband batch status full")).err, "holds no batch");
    assert_contains(expect(2, run("guardband batch resume empty --account a")).err, "local engine");

    change_database("empty/batch.db", "UPDATE description SET value = 2 WHERE key = 'seed'");
    assert_contains(expect(2, run("guardband batch resume empty")).err, "had another seed");
    write_file("empty/batch.db",
               "This is no database, although it is long enough to be taken for one.");
    assert_contains(expect(2, run("guardband batch status empty")).err, "is damaged");
}

/* Folders on users' disks are like this one, so the file is never changed. */
TEST(a_folder_of_format_1_is_finished_and_a_later_one_is_refused)
{
    char *statements = read_file(GB_SOURCE_DIR "/tests/batch/format-1.sql");
    expect(0, run("mkdir old"));
    change_database("old/batch.db", statements);
    free(statements);
    assert_contains(expect(0, run("guardband batch status old")).out, "2 of 4 runs done, 1 failed");
    expect(1, run("guardband batch resume old"));
    assert_string_equal(run("cat old/results.csv").out,
                        "run,seed,side,x,n,y\n"
                        "0,34149936,red,10.883216372414916,3,10.883216372414916\n"
                        "1,2037384896,red,5.182576886680508,3,\n"
                        "2,932951667,blue,6.135648629680913,4,6.135648629680913\n"
                        "3,1098519230,blue,10.291344310137976,6,10.291344310137976\n");

    change_database("old/batch.db", "INSERT INTO description (key, value) VALUES ('novel', 1)");
    assert_contains(expect(2, run("guardband batch resume old")).err, "has the option 'novel'");
    change_database("old/batch.db", "PRAGMA user_version = 2");
    assert_contains(expect(2, run("cp old/batch.db before; guardband batch resume old")).err,
                    "has format 2, and this guardband reads format 1; use the version");
    expect(0, run("cmp before old/batch.db"));
}

TEST(a_worker_takes_over_only_what_it_would_finish_sooner)
{
    gb_worklist list;
    uint32_t taken;
    require(gb_worklist_init(&list, 2, true));
    list.shares[0].run_seconds = 1;
    list.shares[1].run_seconds = 3.5;
    for (uint32_t number = 0; number < 3; number++) {
        require(gb_worklist_add(&list, number, 0));
    }
    require(gb_worklist_take(&list, 1, &taken));
    assert_int_equal(taken, 2);
    assert_false(gb_worklist_take(&list, 1, &taken));
    list.shares[0].busy_seconds = 5;
    assert_true(gb_worklist_take(&list, 1, &taken));
    gb_worklist_free(&list);
}

TEST(a_bound_run_stays_with_its_worker_and_another_is_retried_elsewhere)
{
    gb_worklist list;
    uint32_t taken;
    require(gb_worklist_init(&list, 2, false));
    require(gb_worklist_add(&list, 0, 0) && gb_worklist_add(&list, 1, 2));
    require(gb_worklist_take(&list, 0, &taken) && gb_worklist_return(&list, 0, taken));
    require(gb_worklist_take(&list, 1, &taken) && gb_worklist_return(&list, 1, taken));
    assert_false(gb_worklist_take(&list, 1, &taken));
    gb_worklist_dismiss(&list, 0);
    assert_true(gb_worklist_take(&list, 1, &taken) && taken == 1);
    assert_true(gb_worklist_take(&list, 1, &taken) && taken == 0);
    gb_worklist_free(&list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jobs_and_kills_do_not_change_a_study),
        cmocka_unit_test(jobs_and_kills_do_not_change_a_search),
        cmocka_unit_test(values_reach_the_model_unchanged_and_stay_text_in_a_spreadsheet),
        cmocka_unit_test(failed_runs_are_retried_listed_and_never_counted),
        cmocka_unit_test(a_failure_quotes_the_last_line_of_standard_error_as_text),
        cmocka_unit_test(a_piped_table_warns_of_its_title_and_a_map_brings_its_workers),
        cmocka_unit_test(a_result_without_the_objective_fails),
        cmocka_unit_test(a_batch_whose_first_runs_all_fail_stops_and_can_go_on),
        cmocka_unit_test(a_swarm_retries_only_the_failures_that_no_result_depends_on),
        cmocka_unit_test(a_batch_is_not_resumed_without_its_program_or_an_input),
        cmocka_unit_test(quick_failures_do_not_stop_a_batch_whose_first_run_is_slow),
        cmocka_unit_test(a_folder_that_takes_no_log_stops_the_batch_and_fails_no_run),
        cmocka_unit_test(a_worker_that_keeps_dying_is_given_up),
        cmocka_unit_test(a_run_is_blamed_for_killing_workers_but_not_for_their_machine),
        cmocka_unit_test(a_running_batch_is_steered_only_from_its_host),
        cmocka_unit_test(a_paused_batch_starts_no_run_until_it_is_resumed),
        cmocka_unit_test(a_batch_that_is_stopped_interrupted_or_killed_says_so_and_goes_on),
        cmocka_unit_test(no_folder_is_overwritten_and_a_refused_batch_leaves_none),
        cmocka_unit_test(a_folder_of_format_1_is_finished_and_a_later_one_is_refused),
        cmocka_unit_test(a_worker_takes_over_only_what_it_would_finish_sooner),
        cmocka_unit_test(a_bound_run_stays_with_its_worker_and_another_is_retried_elsewhere),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, remove_scratch_directory);
}
