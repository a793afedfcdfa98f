/* The start of a run: the executors find each other, take up time management at time 0, and meet
 * at a synchronisation point. */
#ifndef GB_EXECUTOR_ADAPTER_MEETING_H
#define GB_EXECUTOR_ADAPTER_MEETING_H

#include "executor/adapter/crew.h"

#define GB_START_LABEL "Guardband.Start"

typedef struct gb_meeting {
    gb_crew *crew;
    size_t federates; /* As last counted. */
    bool has_called;  /* The point has been registered, or else need not be. */

    /* The callbacks set these. */
    bool is_regulating;
    bool is_constrained;
    bool is_announced;
} gb_meeting;

/* Does all that it can without waiting for another federate. */
void gb_meeting_advance(gb_meeting *meeting);

/* Time management has begun at this time. */
void gb_meeting_check_time(gb_meeting *meeting, gb_time time);

/* GB_TIMEOUT, with what it waits for. */
gb_status gb_meeting_explain_wait(const gb_meeting *meeting, gb_error *err);

#endif
