#include "cli/help.h"

#include <string.h>

#include "base/numbers.h"
#include "cli/options.h"

#define TERM_COLUMNS 27

/* Ends a line of which so many columns are printed. */
static void explain(FILE *stream, int printed, const char *text)
{
    fprintf(stream, "%*s%s\n", GB_MAX(TERM_COLUMNS - printed, 1), "", text);
}

static const char *operand_of(const gb_command *command)
{
    if (command->id == GB_FOM_CHECK) {
        return " FILE...";
    }
    if (command->id == GB_CAPTURE) {
        return " [FILE]";
    }
    if (command->id & GB_STEERS_A_BATCH) {
        return " DIR";
    }
    return command->id & GB_TAKES_A_FILE ? " FILE" : "";
}

void gb_print_overview(FILE *stream, const gb_command *commands, size_t count)
{
    fputs("Usage: guardband COMMAND [OPTION...]\n\n"
          "Sends each update only to the nodes that can sense it, over IP multicast,\n"
          "and shows what that costs.\n\nCommands:\n",
          stream);
    for (const gb_command *command = commands; command < commands + count; command++) {
        explain(stream, fprintf(stream, "  %s%s", command->name, operand_of(command)),
                command->summary);
    }
    explain(stream, fprintf(stream, "  COMMAND --help"), "List a command's options");
    explain(stream, fprintf(stream, "  --version"), "Print the version");
    fputs("\nExamples:\n"
          "  guardband run tank-battle --write-trace battle.csv\n"
          "  guardband tune battle.csv\n\n"
          "Exit status: 0 done, 1 the run or a check failed, 2 bad usage or bad input.\n",
          stream);
}

static void print_options(const gb_command *command)
{
    const char *heading = "";
    gb_option option;
    for (size_t i = 0; gb_option_at(i, &option); i++) {
        if (!(option.commands & command->id)) {
            continue;
        }
        if (strcmp(heading, option.heading) != 0) {
            heading = option.heading;
            printf("\n%s:\n", heading);
        }
        explain(stdout, printf("  --%s %s", option.name, option.value ? option.value : ""),
                option.help);
    }
}

static void print_choices(void)
{
    static const char *const settings[] = {
        [GB_SETTING_NONE] = "", [GB_SETTING_BAND] = " [--band]", [GB_SETTING_CELLS] = " [--cells]"};
    puts("\nFilters:");
    const gb_filter_info *filter;
    for (size_t i = 0; (filter = gb_filter_at(i)) != NULL; i++) {
        explain(stdout, printf("  %s%s", filter->name, settings[filter->setting]), filter->summary);
    }
    puts("\nNetworks:");
    const gb_network_info *network;
    for (size_t i = 0; (network = gb_network_at(i)) != NULL; i++) {
        explain(stdout, printf("  %s", network->name), network->summary);
    }
}

void gb_print_help(const gb_command *command)
{
    printf("Usage: guardband %s%s [OPTION...]%s\n\n%s.\n", command->name, operand_of(command),
           command->id & GB_STARTS_A_BATCH ? " -- MODEL [ARGUMENT...]" : "", command->summary);
    if (command->id & GB_READS_A_TRACE) {
        puts("FILE is a table of position reports, or - for standard input. It needs a time,\n"
             "an entity, and x and y in metres or a latitude and a longitude.\n"
             "It may also be a pcap or pcapng file with a recording, or with DIS and --range.");
    }
    if (command->id == GB_RUN_BATTLE) {
        puts("With --time, or any other option under \"Fight\", the tanks fight as a federation.\n"
             "With none, they only drive, and their trace shows what a filter costs.");
    }
    if (command->id == GB_RUN_FILE) {
        puts("FILE loads and runs code, so run only one that you trust.\n"
             "Options override it. 'guardband --help' lists what else can be run.");
    }
    if (command->id == GB_CAPTURE) {
        puts("Without FILE, it is named by the date and time. Ctrl-C ends the capture.\n"
             "'tune' and 'inspect' read the file, and with --payloads so does 'replay'.");
    }
    if (command->id == GB_REPLAY) {
        puts("FILE is from 'guardband capture --payloads' or 'run --capture', or holds DIS.");
    }
    if (command->id & GB_STARTS_A_BATCH) {
        puts("In the arguments, {NAME} is a parameter; so are {seed}, {run}, {worker} and {dir}.\n"
             "No shell is involved. A run's result is the JSON object that it prints.");
    }
    if (command->id == GB_FOM_CHECK) {
        puts("Each FILE is IEEE 1516-2000, 2010 or 2025 XML, or an HLA 1.3 .fed file.");
    }
    printf("\nExamples:\n%s", command->examples);
    print_options(command);
    if (command->id & (GB_READS_A_TRACE | GB_RUN_BATTLE | GB_RUN_AGENTS | GB_RUNS_COMPONENTS)) {
        print_choices();
    }
}
