/* Every option of the command line, from which both the parser and the help are made. */
#ifndef GB_CLI_OPTIONS_H
#define GB_CLI_OPTIONS_H

#include "cli/request.h"

/* An option under a heading that begins so makes the battle a fight. */
#define GB_FIGHT_HEADING "Fight"

typedef struct gb_option gb_option;

typedef gb_status gb_option_taker(const gb_option *option, const char *text, gb_request *request,
                                  gb_error *err);

struct gb_option {
    const char *heading; /* In the help. Options under one heading stand together. */
    unsigned commands;   /* A set of gb_command_id. */
    const char *name;    /* Without the dashes. */
    const char *value;   /* Its name in the help, or NULL if the option takes none. */
    const char *help;
    gb_option_taker *apply;
    size_t offset; /* Of its field in gb_request. */
    double least;
    double most;
};

/* False past the last. */
bool gb_option_at(size_t position, gb_option *out);

#endif
