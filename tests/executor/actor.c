#include "actor.h"

static void create(gb_entity *self, const gb_origin *origin)
{
    actor *a = self->state;
    if (origin->argument) {
        a->script = *(const script *)origin->argument;
    }
    if (a->script.create) {
        a->script.create(self);
    }
}

static void handle(gb_entity *self, const gb_event *event)
{
    actor *a = self->state;
    a->handled++;
    if (a->script.handle) {
        a->script.handle(self, event);
    }
}

const gb_component actor_component = {
    .version = GB_COMPONENT_VERSION,
    .name = "actor",
    .inputs = (const gb_input[]){{"say", GB_EVERYWHERE}, {"near", GB_NEARBY}, {0}},
    .outputs = (const char *const[]){"say", "mumble", NULL},
    .parameters = (const char *const[]){"size", NULL},
    .state_size = sizeof(actor),
    .create = create,
    .handle = handle,
    .is_state_plain = true,
};

trial actor_trial(const script *s, uint32_t count)
{
    static const gb_space space = {2, {100, 100}};
    return (trial){.components = {&actor_component},
                   .populations = {POPULATION(.component = "actor", .count = count, .argument = s)},
                   .space = &space,
                   .lookahead = 1,
                   .until = 10};
}

void wake_after(gb_entity *self, double delay)
{
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = delay});
}

void say_to(gb_entity *self, uint64_t other, double delay)
{
    gb_entity_send(self, &(gb_new_event){.output = SAY, .delay = delay, .to = {other}});
}
