/* A component that does what a test's script says. */
#ifndef GB_TESTS_EXECUTOR_ACTOR_H
#define GB_TESTS_EXECUTOR_ACTOR_H

#include "trial.h"

/* Its outputs. No input hears the second. */
enum {
    SAY,
    MUMBLE
};

/* Either may be NULL. */
typedef struct script {
    void (*create)(gb_entity *self);
    void (*handle)(gb_entity *self, const gb_event *event);
} script;

typedef struct actor {
    script script;
    uint64_t handled;
    gb_ticket ticket;
    gb_entity_id child;
} actor;

/* Its argument is a script, or NULL. It has the inputs "say" and "near", and takes a "size". */
extern const gb_component actor_component;

/* With a lookahead of 1, in a space of 100 by 100, until time 10. */
trial actor_trial(const script *s, uint32_t count);

void wake_after(gb_entity *self, double delay);
void say_to(gb_entity *self, uint64_t other, double delay);

#endif
