/* A user's program on a further host of a lab, for as long as a run lasts. */
#ifndef GB_SCENARIOS_RUN_SOCKETS_GUEST_H
#define GB_SCENARIOS_RUN_SOCKETS_GUEST_H

#include "netsim/lab/lab.h"
#include "scenarios/run/run.h"

/* One of all zeros has not started. */
typedef struct gb_guest {
    const char *command;
    pid_t id;
    int wait_status; /* Once it has ended. */
    bool has_ended;
} gb_guest;

/* Refuses a command that cannot be split into words. */
gb_status gb_guest_check(const char *command, gb_error *err);

/* Starts options->beside. Unless that is to be late, this returns once it has joined a group, or
 * has had the time to. Whatever the outcome, the caller then calls gb_guest_end. */
gb_status gb_guest_start(const gb_run_options *options, gb_lab *lab, uint32_t host, gb_guest *out,
                         gb_error *err);

/* Interrupts it as Ctrl-C would, and waits. Fails if it has failed. */
gb_status gb_guest_end(gb_guest *guest, gb_error *err);

#endif
