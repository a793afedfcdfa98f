/* Lets work that is told to stop clean up first. */
#ifndef GB_CLI_INTERRUPT_H
#define GB_CLI_INTERRUPT_H

#include <stdbool.h>

/* From now on, the first SIGINT, SIGTERM or SIGHUP is only noted. The same again kills. */
void gb_catch_interrupts(void);

bool gb_is_interrupted(void);

/* For work that has taken the signal as its cue to end well. */
void gb_forget_interrupt(void);

/* Ends the process by the signal that was noted, so that a shell stops its script too. */
void gb_die_if_interrupted(void);

#endif
