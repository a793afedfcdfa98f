/* What standard error shows while a command works: a line of progress, or with --watch a map. */
#ifndef GB_CLI_DISPLAY_H
#define GB_CLI_DISPLAY_H

#include "cli/map.h"
#include "cli/request.h"

/* One of all zeros is closed. */
typedef struct gb_display {
    const gb_request *request;
    const gb_scenario *scenario;
    const gb_chronicle *chronicle; /* In its place, for a fight. */
    bool is_terminal;
    bool has_line; /* Of progress, on the screen. */
    uint64_t next_draw_ns;
    unsigned parts_told; /* By --watch, where there is no terminal. */
    gb_live_map map;
} gb_display;

/* Whether a line there can be drawn over. */
bool gb_stderr_is_terminal(void);

/* The observer draws, and stops the work after an interrupt. The scenario is not read until a run
 * plays. */
gb_observer gb_display_open(gb_display *display, const gb_request *request,
                            const gb_scenario *scenario);
gb_observer gb_display_open_fight(gb_display *display, const gb_request *request,
                                  const gb_chronicle *chronicle);

/* Erases the line of progress, to make room for a message. */
void gb_display_clear(gb_display *display);

void gb_display_close(gb_display *display);

void gb_warn_of_node(uint32_t node, const char *message);

/* Warns if a run that keeps to the clock will take minutes. */
void gb_tell_of_a_long_wait(double seconds);

#endif
