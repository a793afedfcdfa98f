/* The guardband command: finds what was asked for, and turns the outcome into an exit status. */
#include <errno.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#include "base/numbers.h"
#include "cli/agents.h"
#include "cli/batch.h"
#include "cli/capture.h"
#include "cli/commands.h"
#include "cli/components.h"
#include "cli/help.h"
#include "cli/inspect.h"
#include "cli/interrupt.h"
#include "cli/replay.h"
#include "cli/text.h"
#include "guardband/version.h"

enum {
    EXIT_BAD_USAGE = 2
};

static const gb_command commands[] = {
    {GB_RUN_TRACE, "run trace", "Send a log of positions through a filter",
     "  guardband run trace battle.csv\n"
     "  guardband run trace battle.csv --filter grid --cells 16 --json\n"
     "  guardband run trace ships.csv --range 5000 --column entity=MMSI\n",
     gb_command_run},
    {GB_RUN_BATTLE, "run tank-battle", "Run a battle of two tank forces",
     "  guardband run tank-battle --time optimistic --nodes 16 --events events.csv\n"
     "  guardband run tank-battle --red-tanks 20 --red-gun 2000 --red-sensor 3000\n"
     "  guardband run tank-battle --entities 256 --write-trace battle.csv\n"
     "  guardband run tank-battle --time real --net loopback --speedup 30 --watch\n",
     gb_command_run},
    {GB_RUN_AGENTS, "run agents", "Step many time-managed federates on few nodes",
     "  guardband run agents --entities 1000 --nodes 8\n"
     "  guardband run agents --entities 1000 --flat --json\n"
     "  guardband run agents --nodes 4 --net loopback\n",
     gb_command_agents},
    {GB_RUN_PHOLD, "run phold", "Run the PHOLD benchmark on the executor",
     "  guardband run phold --threads 2 --work 10 --duration 20\n"
     "  guardband run phold --workload B --entities 10240 --json\n"
     "  guardband run phold --skew --balance off\n"
     "  guardband run phold --nodes 2 --threads 1 --net loopback\n",
     gb_command_phold},
    {GB_RUN_FILE, "run", "Run the components of a scenario file",
     "  guardband run bank.ini --events events.csv\n"
     "  guardband run bank.ini --threads 8 --seed 7 --duration 3600 --json\n"
     "  guardband run bank.ini --nodes 4 --net loopback\n",
     gb_command_scenario_file},
    {GB_TUNE, "tune", "Try every filter on a log, and recommend one",
     "  guardband tune battle.csv --write-config tuned.ini\n"
     "  guardband tune ships.csv --range 5000 --groups 256 --json\n",
     gb_command_tune},
    {GB_MONTE_CARLO, "batch monte-carlo", "Run any program many times, and summarise its results",
     "  guardband batch monte-carlo --out study --runs 200 \\\n"
     "      --param speed=uniform:5:20 -- ./model --speed {speed} --seed {seed}\n",
     gb_command_batch_start},
    {GB_PSO, "batch pso", "Find a program's best parameters with a swarm",
     "  guardband batch pso --out search --minimize cost --param band=10:2000 \\\n"
     "      -- guardband run trace battle.csv --filter fixed --band {band} --json\n",
     gb_command_batch_start},
    {GB_BATCH_STATUS, "batch status", "Show a batch's progress, workers and results",
     "  guardband batch status study --report study.html\n", gb_command_batch_status},
    {GB_BATCH_PAUSE, "batch pause", "Let its runs end, and start no more",
     "  guardband batch pause study\n", gb_command_batch_pause},
    {GB_BATCH_RESUME, "batch resume", "Go on with one that was paused, stopped or killed",
     "  guardband batch resume study\n"
     "  guardband batch resume study --jobs 8 --retry-failed --timeout 600\n",
     gb_command_batch_resume},
    {GB_BATCH_STOP, "batch stop", "End it now, and keep its finished runs",
     "  guardband batch stop study\n", gb_command_batch_stop},
    {GB_BATCH_WORKER, "batch worker", "Work for a batch, which starts this by itself",
     "  guardband batch worker\n", gb_command_batch_worker},
    {GB_INSPECT, "inspect", "Say who sent what in a pcap or pcapng file",
     "  guardband inspect exercise.pcap\n"
     "  guardband inspect exercise.pcap --range 2000 --write-trace exercise.csv\n"
     "  gzip -dc exercise.pcapng.gz | guardband inspect - --json\n",
     gb_command_inspect},
    {GB_CAPTURE, "capture", "Write a network's traffic to a pcap file, and have nodes record",
     "  guardband capture today.pcap --interface eth0 --duration 3600\n"
     "  guardband capture today.pcap --config site.ini --payloads --max-size 2G\n"
     "  guardband capture dis.pcap --interface eth0 --passive --join 239.1.2.3\n",
     gb_command_capture},
    {GB_REPLAY, "replay", "Publish a capture's updates again, with their timing",
     "  guardband replay exercise.pcap\n"
     "  guardband replay exercise.pcap --start 600 --duration 60 --speedup 4\n"
     "  guardband replay dis.pcap --interface eth0 --to 239.1.2.3:3000\n",
     gb_command_replay},
    {GB_DOCTOR, "doctor", "Check that multicast works here, and say what to change",
     "  guardband doctor\n"
     "  guardband doctor --interface eth0 --hosts 12      (on all 12 hosts at once)\n"
     "  guardband doctor --config site.ini --wait 300 --json\n",
     gb_command_doctor},
    {GB_FOM_CHECK, "fom check", "Load and merge FOM modules, and say what is wrong with them",
     "  guardband fom check Restaurant.xml\n"
     "  guardband fom check RPR-*.xml extensions.xml --json\n",
     gb_command_fom_check},
    {GB_SERVE, "serve", "Run the coordinator of a site's federations",
     "  guardband serve --listen 10.1.0.5\n"
     "  guardband serve --listen :0 --json      (on any free port of loopback)\n",
     gb_command_serve},
    {GB_STATUS, "status", "Show federations and federates, or why one hears nothing",
     "  guardband status --watch\n"
     "  guardband status --coordinator 10.1.0.5 --json\n"
     "  guardband status --why tank radar      (why radar hears nothing from tank)\n",
     gb_command_status},
};

/* How many words of the command line spell the name: 0 if they do not. */
static int words_matching(const char *name, char **words)
{
    for (int count = 0; words[count]; count++) {
        size_t length = strcspn(name, " ");
        if (strlen(words[count]) != length || strncmp(words[count], name, length) != 0) {
            break;
        }
        if (!name[length]) {
            return count + 1;
        }
        name += length + 1;
    }
    return 0;
}

static bool asks_for_help(char **words)
{
    bool asks = strcmp(words[0], "help") == 0;
    for (; *words; words++) {
        asks |= strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0;
    }
    return asks;
}

static gb_status refuse_command(char **words, gb_error *err)
{
    char choices[320] = "";
    for (size_t i = 0; i < GB_COUNT_OF(commands); i++) {
        const char *name = commands[i].id == GB_RUN_FILE ? "run FILE" : commands[i].name;
        if (commands[i].id != GB_BATCH_WORKER) {
            gb_append_choice(choices, sizeof choices, name, i + 1 == GB_COUNT_OF(commands));
        }
    }
    bool has_two = (strcmp(words[0], "fom") == 0 || strcmp(words[0], "batch") == 0) && words[1];
    return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "'%.64s%s%.64s' is not a command; start with %s",
                   words[0], has_two ? " " : "", has_two ? words[1] : "", choices);
}

static gb_status perform(const gb_command *command, int argc, char **argv, gb_error *err)
{
    gb_request request;
    gb_status status = gb_request_parse(command, argc, argv, &request, err);
    if (status == GB_OK && request.wants_help) {
        gb_print_help(command);
    } else if (status == GB_OK) {
        status = command->perform(&request, err);
    }
    gb_request_free(&request);
    return status;
}

static gb_status dispatch(int argc, char **argv, gb_error *err)
{
    bool follows_help = strcmp(argv[1], "help") == 0;
    for (const gb_command *command = commands; command < commands + GB_COUNT_OF(commands);
         command++) {
        int words = words_matching(command->name, argv + 1 + follows_help);
        if (words > 0 && follows_help) {
            gb_print_help(command);
            return GB_OK;
        }
        if (words > 0) {
            return perform(command, argc - words, argv + words, err);
        }
    }
    if (asks_for_help(argv + 1)) {
        gb_print_overview(stdout, commands, GB_COUNT_OF(commands));
    } else if (strcmp(argv[1], "--version") == 0) {
        printf("guardband %s\n", gb_version());
    } else {
        return refuse_command(argv + 1, err);
    }
    return GB_OK;
}

/* The library reads no variable in such a process, which setcap makes of every command. */
static void warn_of_ignored_variables(void)
{
    static const char prefix[] = "GUARDBAND_";
    for (char **variable = environ; getauxval(AT_SECURE) && *variable; variable++) {
        if (strncmp(*variable, prefix, sizeof prefix - 1) == 0) {
            gb_warn("%.*s is ignored, since this program has been granted privileges; give "
                    "options, or --config FILE",
                    (int)strcspn(*variable, "="), *variable);
        }
    }
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        gb_print_overview(stderr, commands, GB_COUNT_OF(commands));
        return EXIT_BAD_USAGE;
    }
    /* Each message and each frame of the map then reaches the terminal in one piece. */
    static char stderr_buffer[1 << 16];
    setvbuf(stderr, stderr_buffer, _IOFBF, sizeof stderr_buffer);
    warn_of_ignored_variables();

    gb_error err;
    gb_status status = dispatch(argc, argv, &err);
    gb_die_if_interrupted();
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == GB_OK) {
        status = gb_fail(&err, GB_ERR_SYSTEM, "cannot write the result: %s; send it elsewhere",
                         strerror(errno));
    }
    if (status == GB_OK) {
        return EXIT_SUCCESS;
    }
    gb_say(err.message);
    bool is_bad_usage = status == GB_ERR_INVALID_ARGUMENT || status == GB_ERR_INVALID_INPUT ||
                        status == GB_ERR_LIMIT || status == GB_ERR_COULD_NOT_OPEN_FDD ||
                        status == GB_ERR_ERROR_READING_FDD || status == GB_ERR_INCONSISTENT_FDD;
    return is_bad_usage ? EXIT_BAD_USAGE : EXIT_FAILURE;
}
