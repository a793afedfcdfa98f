#include "zoo.h"

#include <string.h>

#include "base/numbers.h"
#include "base/random.h"
#include "support/testing.h"

#define SIDE 1000
#define SIGHT 150

const gb_space zoo_space = {2, {SIDE, SIDE}};

enum {
    OUT_BODY,
    OUT_BANG,
    OUT_LETTER,
    OUT_NEWS,
    OUT_TAP
};

enum {
    IN_LETTER
};

typedef struct animal {
    uint64_t memory; /* Of all that it has heard. */
    uint32_t x, y;
    uint32_t longest_rest;
    uint32_t turns_left; /* 0 for ever. */
    gb_ticket ticket;
    double ticket_time;
    gb_entity_id child;
} animal;

static uint32_t below(gb_entity *self, uint64_t bound)
{
    return (uint32_t)(gb_entity_random(self) % bound);
}

static gb_box box_around(uint32_t x, uint32_t y, uint32_t reach)
{
    return (gb_box){{{x - GB_MIN(x, reach), GB_MIN(x + reach + 1, SIDE)},
                     {y - GB_MIN(y, reach), GB_MIN(y + reach + 1, SIDE)}}};
}

/* Many are the least that is allowed, and many make ties. */
static double some_delay(gb_entity *self)
{
    switch (below(self, 4)) {
    case 0:
        return self->lookahead * (2 + below(self, 4));
    case 1:
        return self->lookahead * (1 + 3 * gb_entity_uniform(self));
    default:
        return self->lookahead;
    }
}

static void emit(gb_entity *self, int output, gb_entity_id to, const gb_box *place)
{
    animal *own = self->state;
    uint64_t words[300];
    const size_t size = below(self, 40) == 0 ? sizeof words : below(self, 24);
    for (size_t i = 0; i * sizeof *words < size; i++) {
        words[i] = gb_hash(own->memory, i);
    }
    gb_new_event event = {.output = output,
                          .delay = some_delay(self),
                          .data = words,
                          .size = size,
                          .to = to,
                          .place = place,
                          .ticket = &own->ticket};
    event.priority = (int)below(self, 3) - 1;
    own->ticket_time = self->now + event.delay;
    gb_entity_send(self, &event);
}

static void publish_here(gb_entity *self, int output)
{
    const animal *own = self->state;
    const gb_box place = box_around(own->x, own->y, below(self, 30));
    emit(self, output, (gb_entity_id){0}, below(self, 16) == 0 ? NULL : &place);
}

static void write_to_a_rover(gb_entity *self)
{
    const gb_entity_range rovers = gb_entity_population(self, "rover");
    emit(self, OUT_LETTER, (gb_entity_id){rovers.first.value + below(self, rovers.count)}, NULL);
}

static void cancel_last(gb_entity *self)
{
    const animal *own = self->state;
    if (own->ticket_time >= self->now + self->lookahead) {
        gb_entity_cancel(self, &own->ticket);
    }
}

static void move(gb_entity *self, bool jumps)
{
    animal *own = self->state;
    own->x = jumps ? below(self, SIDE) : (own->x + below(self, 20)) % SIDE;
    own->y = jumps ? below(self, SIDE) : (own->y + below(self, 20)) % SIDE;
    const gb_box region = box_around(own->x, own->y, SIGHT);
    gb_entity_set_region(self, below(self, 10) == 0 ? NULL : &region);
}

static void breed(gb_entity *self)
{
    animal *own = self->state;
    if (own->child.value && below(self, 2) == 0) {
        gb_entity_delete(self, own->child);
    }
    own->child = gb_entity_spawn(self, "pup", NULL, &(zoo){.longest_rest = 2});
    gb_entity_wire(self, &(gb_wire){self->id, "tap", own->child, "feed"});
}

static void act(gb_entity *self)
{
    const animal *own = self->state;
    switch (below(self, 10)) {
    case 0:
    case 1:
        move(self, below(self, 2) == 0);
        break;
    case 2:
    case 3:
        publish_here(self, OUT_BODY);
        break;
    case 4:
        publish_here(self, OUT_BANG);
        break;
    case 5:
        write_to_a_rover(self);
        break;
    case 6:
        cancel_last(self);
        break;
    case 7:
        publish_here(self, below(self, 4) == 0 ? OUT_NEWS : OUT_TAP);
        break;
    case 8:
        if (own->turns_left == 0 && below(self, 3) == 0) {
            breed(self);
        }
        break;
    default:
        break;
    }
}

static void rest(gb_entity *self)
{
    const animal *own = self->state;
    const double turns = below(self, 2) ? 1 + below(self, own->longest_rest)
                                        : own->longest_rest * gb_entity_uniform(self);
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = turns * self->lookahead});
}

static void create(gb_entity *self, const gb_origin *origin)
{
    animal *own = self->state;
    own->longest_rest = ((const zoo *)origin->argument)->longest_rest;
    own->turns_left = origin->parent.value || below(self, 8) == 0 ? 2 + below(self, 8) : 0;
    move(self, true);
    publish_here(self, OUT_BODY);
    rest(self);
}

static void remember(gb_entity *self, const gb_event *event)
{
    animal *own = self->state;
    own->memory = gb_hash(own->memory, event->sender.value + (uint64_t)event->input);
    own->memory = gb_hash_bytes(own->memory, event->port, strlen(event->port));
    own->memory = gb_hash_bytes(own->memory, event->data, GB_MIN(event->size, 32));
    own->memory = gb_hash(own->memory, event->size);
    if (event->place) {
        own->memory = gb_hash_bytes(own->memory, event->place, 2 * sizeof(gb_range));
    }
    gb_entity_record(self, &own->memory, sizeof own->memory);
}

static void handle(gb_entity *self, const gb_event *event)
{
    animal *own = self->state;
    remember(self, event);
    if (event->input == IN_LETTER && below(self, 2) == 0) {
        emit(self, OUT_LETTER, event->sender, NULL);
    }
    if (event->input != GB_TIMER) {
        return;
    }
    for (int i = 0; i < 3; i++) {
        act(self);
    }
    if (own->turns_left > 0 && --own->turns_left == 0) {
        gb_entity_delete(self, self->id);
    } else {
        rest(self);
    }
}

static void create_tower(gb_entity *self, const gb_origin *origin)
{
    const gb_box region = box_around(SIDE / 2, (uint32_t)origin->index * SIDE / 2, SIGHT);
    gb_entity_set_region(self, &region);
}

static const gb_component components[] = {
    {.version = GB_COMPONENT_VERSION,
     .name = "rover",
     .inputs = (const gb_input[]){{"letter", GB_WIRED},
                                  {"object.entity", GB_NEARBY},
                                  {"noise", GB_NEARBY},
                                  {"news", GB_EVERYWHERE},
                                  {0}},
     .outputs = (const char *const[]){"object.entity.rover", "noise.bang", "letter", "news.flash",
                                      "tap", NULL},
     .state_size = sizeof(animal),
     .create = create,
     .handle = handle,
     .is_state_plain = true},
    {.version = GB_COMPONENT_VERSION,
     .name = "pup",
     .inputs = (const gb_input[]){{"letter", GB_WIRED},
                                  {"object.entity.rover", GB_NEARBY},
                                  {"news.local", GB_NEARBY},
                                  {"feed", GB_WIRED},
                                  {0}},
     .outputs = (const char *const[]){"object.entity.pup", "noise.yap", "letter", "news.local",
                                      "object.toy", NULL},
     .state_size = sizeof(animal),
     .create = create,
     .handle = handle,
     .is_state_plain = true},
    {.version = GB_COMPONENT_VERSION,
     .name = "tower",
     .inputs =
         (const gb_input[]){{"feed", GB_WIRED}, {"object", GB_NEARBY}, {"noise", GB_NEARBY}, {0}},
     .state_size = sizeof(animal),
     .create = create_tower,
     .handle = remember},
};

void describe_zoo(gb_executor *executor, const void *argument)
{
    for (size_t i = 0; i < GB_COUNT_OF(components); i++) {
        assert_ok(gb_executor_add_component(executor, &components[i], NULL));
    }
    gb_population rovers = GB_POPULATION_INIT;
    rovers.component = "rover";
    rovers.count = ((const zoo *)argument)->rovers;
    rovers.argument = argument;
    assert_ok(gb_executor_add_population(executor, &rovers, NULL, NULL));

    gb_population towers = GB_POPULATION_INIT;
    towers.component = "tower";
    towers.count = 2;
    towers.is_pinned = true;
    gb_entity_range ids;
    assert_ok(gb_executor_add_population(executor, &towers, &ids, NULL));
    for (uint64_t rover = 1; rover <= rovers.count; rover += 3) {
        assert_ok(gb_executor_wire(executor, &(gb_wire){{rover}, "tap", ids.first, "feed"}, NULL));
    }
    assert_ok(gb_executor_ignore(executor, "pup", "pup", NULL));
}
