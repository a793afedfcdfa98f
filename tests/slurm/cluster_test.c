/* Batches on a real Slurm. This program runs itself again on the private cluster's login node. */
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../cli/shell.h"
#include "base/random.h"

#define NO_CLUSTER 77
#define ON_SLURM "guardband batch monte-carlo --engine slurm "
#define STUDY "--runs 200 --seed 7 --param x=int:1:1000 -- ./model {x} {seed} factor {run}"
#define HELD "--runs 6 --retries 0 -- ./held {run}"

/* Only /run is the same on all machines. There the models mark where they ran, and find a gate. */
static int enter(void **state)
{
    enter_scratch_directory(state);
    write_file("factor", "3\n");
    write_file("model", "#!/bin/sh\n"
                        ": >/run/marks/$SLURMD_NODENAME.$2\n"
                        "read factor <$3\n"
                        "while [ -e /run/marks/.hold$4 ]; do sleep 0.05; done\n"
                        "echo \"{\\\"y\\\": $(($1 * factor + $2 % 10))}\"\n");
    write_file("held", "#!/bin/sh\n"
                       ": >/run/marks/$SLURMD_NODENAME.$SLURM_JOB_ID\n"
                       "until [ -e /run/marks/gate ]; do sleep 0.05; done\n"
                       "echo \"{\\\"y\\\": $1}\"\n");
    return run("chmod +x model held").status;
}

static void await_that(const char *condition)
{
    /* Not by run(), which would take the output of the command that is under way. */
    char *line;
    require(asprintf(&line,
                     "for _ in $(seq 2000); do %s && exit; sleep 0.03; done;"
                     "squeue -t all; find /run/cluster/n?/tmp; cat .err; false",
                     condition) > 0);
    const int status = system(line); /* NOLINT(cert-env33-c) */
    free(line);
    if (status != 0) {
        fail_msg("it never came true that: %s", condition);
    }
}

static void await_no_jobs(void)
{
    await_that("[ -z \"$(squeue -h -t pending,running)\" ]");
}

static void await_clean_nodes(void)
{
    await_no_jobs();
    await_that("[ -z \"$(find /run/cluster/n?/tmp -mindepth 1 2>&1)\" ]");
}

static int begin(__attribute__((unused)) void **state)
{
    return run("scancel --user=root; rm -rf /run/marks; mkdir /run/marks").status;
}

static void expect_all_held_runs(const char *folder)
{
    assert_string_equal(run("cut -d, -f1,3 %s/results.csv | tr -d '\\r' | xargs", folder).out,
                        "run,y 0,0 1,1 2,2 3,3 4,4 5,5\n");
}

TEST(results_are_the_same_on_both_engines_and_after_kills)
{
    expect(0, run("guardband batch monte-carlo --out here --jobs 1 " STUDY));
    assert_string_equal(
        run("awk -F, 'NR > 1 && $4 == $3 * 3 + $2 %% 10' here/results.csv | wc -l").out, "200\n");
    expect(0, run(ON_SLURM "--out one --jobs 1 " STUDY "; cmp here/results.csv one/results.csv"));
    expect(0, run("rm /run/marks/*; " ON_SLURM "--out four --jobs 4 " STUDY));
    expect(0, run("cmp here/results.csv four/results.csv; find /run/marks -mindepth 1 -delete"));
    await_clean_nodes();

    gb_rng rng = {8};
    write_file("/run/marks/.hold199", ""); /* So that no kill comes too late. */
    pid_t id = start("exec " ON_SLURM "--out killed --jobs 4 " STUDY);
    await_that("[ -n \"$(ls /run/marks)\" ]");
    for (uint64_t kills = 0; kills < 3 * seed_multiplier(); kills++) {
        usleep((useconds_t)gb_rng_below(&rng, kills == 0 ? 50000 : 500000));
        kill(id, SIGKILL);
        expect(128 + SIGKILL, finish(id));
        id = start("cd /; exec guardband batch resume $OLDPWD/killed");
    }
    require(unlink("/run/marks/.hold199") == 0);
    expect(0, finish(id));
    expect(0, run("cmp here/results.csv killed/results.csv"));
    await_no_jobs();
    expect(0, run("rm -rf /run/cluster/n?/tmp/*")); /* A kill may cut short the clearing up. */
}

TEST(values_and_files_reach_every_node_unchanged)
{
    write_file("value", "it's \"a b\"  $(touch /run/marks/shell) `id` \\ ; * : \xc3\xa9\n{x}");
    write_file("probe", "#!/bin/sh -e\n"
                        "printf %s \"$1\" | cmp - \"$2\"\n"
                        "cmp \"${3#--in=}\" 'a b/deep/c'\n"
                        ". \"$(dirname \"$(readlink -f \"$0\")\")/module\"\n"
                        "guardband --version\n"
                        ": >/run/marks/$(hostname)\n"
                        "echo \"{\\\"y\\\": $y}\"\n");
    expect(0, run("chmod +x probe; echo y=5 >module; mkdir -p 'work/a b/deep'; cd work;"
                  "echo 1 >'a b/deep/c'; echo 1 >'$(x)';" ON_SLURM
                  "--out ../sent --runs 2 --nodes 2 --jobs 2 --deploy sample "
                  "--file 'a b' --file ../module --param \"v=value:$(cat ../value)\" "
                  "-- ../probe {v} ../value '--in=$(x)'"));
    assert_string_equal(run("ls /run/marks").out, "n1\nn2\n");
    assert_string_equal(run("tr -d '\\r' <sent/results.csv | grep -c ',5$'").out, "2\n");
    await_clean_nodes();
}

TEST(options_reach_slurm_and_a_kill_gives_the_job_back)
{
    const pid_t id = start("exec " ON_SLURM "--out wishes --partition brief --account war "
                           "--time-limit 7 --slurm-option=--comment=hi --jobs 3 " HELD);
    await_that("ls /run/marks | grep -q n2");
    await_that("[ \"$(squeue -h -t running -o '%P %a %l %k %C')\" = 'brief war 7:00 hi 2' ]");
    kill(id, SIGKILL);
    finish(id);
    await_clean_nodes();
}

TEST(a_wait_in_the_queue_is_shown_and_withdrawn_on_any_ending)
{
    pid_t id = start("exec " ON_SLURM "--out queued --partition closed " HELD);
    await_that("guardband batch status queued 2>&1 | grep -q 'waits in the queue (PartitionDown)'");
    await_that("guardband batch stop queued >/dev/null 2>&1");
    finish(id);
    await_no_jobs();

    id = start("exec " ON_SLURM "--out dead --partition closed " HELD);
    await_that("squeue -h -t pending | grep -q .");
    kill(id, SIGKILL);
    finish(id);
    await_no_jobs();
}

TEST(a_job_that_the_command_runs_in_is_used_and_left)
{
    assert_string_equal(expect(0, run(": >/run/marks/gate; salloc -Q -n3 sh -ec '" ON_SLURM
                                      "--out inside " HELD " >&2; ls /run/marks/n?.$SLURM_JOB_ID "
                                      ">&2; squeue -h -t running -o %%T'"))
                            .out,
                        "RUNNING\n");
    expect_all_held_runs("inside");
    await_clean_nodes();
}

TEST(a_cancelled_job_is_not_replaced_until_resume)
{
    const pid_t id = start("exec " ON_SLURM "--out cancelled --jobs 1 " HELD);
    await_that("ls /run/marks | grep -q n && scancel --user=root");
    const outcome ended = finish(id);
    assert_int_not_equal(ended.status, 0);
    assert_contains(ended.err, "has ended (CANCELLED)");
    expect(0, run(": >/run/marks/gate; guardband batch resume cancelled"));
    expect_all_held_runs("cancelled");
    await_clean_nodes();
}

TEST(mistakes_come_with_a_remedy)
{
    static const struct {
        const char *before, *options, *cause, *remedy;
    } cases[] = {
        {"", "--partition nope", "invalid partition specified: nope", "`sinfo` lists"},
        {"", "--time-limit soon", "Invalid --time", "HOURS:MM:SS"},
        {"", "--partition brief --time-limit 60", "would never start", "lower --time-limit"},
        {"", "--slurm-option=--bogus", "'--bogus'", "man salloc"},
        {"", "--slurm-option=4G", "'4G' is no option", "--mem=4G"},
        {"SLURM_JOB_ID=9999", "", "9999", "unset"},
        {"PATH=" GB_BUILD_DIR, "", "cannot be started", "slurm-client"},
    };
    for (size_t i = 0; i < GB_COUNT_OF(cases); i++) {
        const outcome ended =
            run("%s " ON_SLURM "--out wrong%zu %s " HELD, cases[i].before, i, cases[i].options);
        assert_int_not_equal(ended.status, 0);
        assert_contains(ended.err, cases[i].cause);
        assert_contains(ended.err, cases[i].remedy);
    }
    await_no_jobs();
}

TEST(other_nodes_take_the_runs_of_one_that_fails)
{
    const pid_t id = start("exec " ON_SLURM "--out node --nodes 2 --jobs 2 " HELD);
    await_that("[ $(ls /run/marks | wc -l) = 2 ]");
    await_that("scontrol update node=n2 state=down reason=test && : >/run/marks/gate");
    expect(0, finish(id));
    expect_all_held_runs("node");
    expect(0, run("scontrol update node=n2 state=resume; rm -rf /run/cluster/n2/tmp/*"));
}

/* Last, as it leaves a node down. */
TEST(a_job_that_fails_is_replaced)
{
    const pid_t id = start("exec " ON_SLURM "--out job --jobs 1 " HELD);
    await_that("ls /run/marks | grep -q n1");
    await_that("scontrol update node=n1 state=down reason=x");
    await_that("ls /run/marks | grep -q n2 && : >/run/marks/gate");
    expect(0, finish(id));
    expect_all_held_runs("job");
    await_no_jobs();
}

TEST(the_cluster_cannot_start_here)
{
    skip();
}

static int run_in_cluster(char *self)
{
    char *words[] = {(char[]){GB_SOURCE_DIR "/tests/slurm/cluster"},
                     (char[]){"--hide"},
                     (char[]){GB_BUILD_DIR},
                     self,
                     (char[]){"inside"},
                     NULL};
    pid_t id;
    int ending;
    if (unsetenv("TMPDIR") != 0 || posix_spawn(&id, words[0], NULL, NULL, words, environ) != 0 ||
        waitpid(id, &ending, 0) != id || !WIFEXITED(ending)) {
        return EXIT_FAILURE;
    }
    const struct CMUnitTest none[] = {cmocka_unit_test(the_cluster_cannot_start_here)};
    return WEXITSTATUS(ending) == NO_CLUSTER ? cmocka_run_group_tests(none, NULL, NULL)
                                             : WEXITSTATUS(ending);
}

int main(int count, char **words)
{
    const char *settings = getenv("SLURM_CONF");
    if (count == 1 || !settings || strcmp(settings, "/run/cluster/slurm.conf") != 0) {
        return run_in_cluster(words[0]);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(values_and_files_reach_every_node_unchanged, begin),
        cmocka_unit_test_setup(other_nodes_take_the_runs_of_one_that_fails, begin),
        cmocka_unit_test_setup(results_are_the_same_on_both_engines_and_after_kills, begin),
        cmocka_unit_test_setup(options_reach_slurm_and_a_kill_gives_the_job_back, begin),
        cmocka_unit_test_setup(a_wait_in_the_queue_is_shown_and_withdrawn_on_any_ending, begin),
        cmocka_unit_test_setup(a_job_that_the_command_runs_in_is_used_and_left, begin),
        cmocka_unit_test_setup(a_cancelled_job_is_not_replaced_until_resume, begin),
        cmocka_unit_test_setup(mistakes_come_with_a_remedy, begin),
        cmocka_unit_test_setup(a_job_that_fails_is_replaced, begin),
    };
    return cmocka_run_group_tests(tests, enter, remove_scratch_directory);
}
