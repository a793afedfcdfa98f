/* A scenario file: components, their populations and the wires between them.
 * docs/scenario-files.md gives the format. */
#ifndef GB_SCENARIOS_FILE_FILE_H
#define GB_SCENARIOS_FILE_FILE_H

#include "base/names.h"
#include "scenarios/components/components.h"

#define GB_SCENARIO_VERSION 1
#define GB_SCENARIO_MAX_BYTES 16777216
#define GB_SCENARIO_MAX_NAME_BYTES 200
#define GB_SCENARIO_MAX_PARAMETERS 1024 /* Of one population. */
#define GB_SCENARIO_MAX_WIRES 10000000

typedef struct gb_file_library {
    unsigned line;
    char *path;
} gb_file_library;

typedef struct gb_file_population {
    unsigned line;
    unsigned component_line;
    gb_population population; /* But for its parameters. */
    gb_entity_id first;
    GB_ARRAY(gb_entity_parameter) parameters;
    GB_ARRAY(unsigned) parameter_lines;
} gb_file_population;

typedef struct gb_file_ignoring {
    unsigned line;
    const char *listener;
    const char *sender;
} gb_file_ignoring;

/* Some entities of a population, and a port of theirs. */
typedef struct gb_wire_end {
    const char *population;
    bool is_whole;
    uint32_t first; /* Otherwise, by their indices. */
    uint32_t last;
    const char *port;
} gb_wire_end;

typedef struct gb_file_wire {
    unsigned line;
    gb_wire_end from;
    gb_wire_end to;
} gb_file_wire;

/* A number that the file does not give is 0, but for the seed, which is then 1. */
typedef struct gb_scenario_file {
    const char *path;
    char *text; /* The names below point into it. */

    double duration;
    double lookahead;
    uint64_t seed;
    uint32_t threads;
    uint32_t nodes;
    gb_space space;

    GB_ARRAY(gb_file_library) libraries;
    GB_ARRAY(gb_file_population) populations;
    gb_name_map population_numbers;
    GB_ARRAY(gb_file_ignoring) ignorings;
    GB_ARRAY(gb_file_wire) wires;
} gb_scenario_file;

/* Reads it, and loads nothing. Borrows the path. Free *out also on failure. */
gb_status gb_scenario_file_read(const char *path, gb_scenario_file *out, gb_error *err);
void gb_scenario_file_free(gb_scenario_file *file);

/* Borrows the file. A caller who wants other nodes than the file's sets them in the file first. */
gb_component_plan gb_scenario_file_plan(const gb_scenario_file *file);

/* Loads the components, and so runs their code, to refuse at once what every node would. */
gb_status gb_scenario_file_check(const gb_scenario_file *file, gb_error *err);

/* Puts the file before the message of a run that refused its input, and the line if the message
 * names a population or its parameter. */
void gb_scenario_file_blame(const gb_scenario_file *file, gb_error *err);

/* Writes "clerk[3]", or "clerk" if it is alone, and for a child "#" and its id in hexadecimal. */
void gb_scenario_file_write_name(const gb_scenario_file *file, gb_entity_id entity, FILE *stream);

#endif
