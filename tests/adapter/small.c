#include "small.h"

#include <stdio.h>

static const gb_space line = {1, {1000}};

static void populate(gb_executor *executor, const gb_component *component, uint32_t count,
                     const void *argument)
{
    assert_ok(gb_executor_add_component(executor, component, NULL));
    gb_population population = GB_POPULATION_INIT;
    population.component = component->name;
    population.count = count;
    population.argument = argument;
    assert_ok(gb_executor_add_population(executor, &population, NULL, NULL));
}

static gb_entity_id other_of_two(const gb_entity *self)
{
    return (gb_entity_id){3 - self->id.value};
}

enum {
    PONG,
    BODY,
    NOTE
};

static void create_echo(gb_entity *self, const gb_origin *origin)
{
    echo *own = self->state;
    own->region.range[0] = origin->index == 0 ? (gb_range){0, 100} : (gb_range){900, 1000};
    gb_entity_set_region(self, &own->region);
}

static void write_down(const gb_entity *self, const gb_event *event)
{
    echo *own = self->state;
    const gb_range place = event->place ? event->place[0] : (gb_range){0, 0};
    const size_t used = strlen(own->heard);
    snprintf(own->heard + used, sizeof own->heard - used, "%g %s '%.*s' from %d at %u-%u\n",
             self->now, event->port, (int)event->size, (const char *)event->data,
             (int)event->sender.value, place.lower, place.upper);
}

static bool says(const gb_event *event, const char *word)
{
    return event->size == strlen(word) && memcmp(event->data, word, event->size) == 0;
}

static void handle_echo(gb_entity *self, const gb_event *event)
{
    const echo *own = self->state;
    write_down(self, event);
    if (event->input != 0) {
        return;
    }
    if (says(event, "write")) {
        gb_entity_send(
            self,
            &(gb_new_event){
                .output = NOTE, .delay = 1, .data = "dear", .size = 4, .to = other_of_two(self)});
        return;
    }
    const gb_box place = {{event->place ? event->place[0] : (gb_range){0, 1000}}};
    gb_entity_send(
        self,
        &(gb_new_event){
            .output = PONG, .delay = 1, .data = event->data, .size = event->size, .place = &place});
    gb_entity_send(self, &(gb_new_event){.output = BODY,
                                         .delay = 1,
                                         .data = event->data,
                                         .size = event->size,
                                         .place = &own->region});
    if (says(event, "bye")) {
        gb_entity_send(
            self,
            &(gb_new_event){
                .output = BODY, .delay = 5, .data = "last", .size = 4, .place = &own->region});
        gb_entity_delete(self, self->id);
    }
}

static const gb_component echo_component = {
    .version = GB_COMPONENT_VERSION,
    .name = "echo",
    .inputs =
        (const gb_input[]){
            {"ping", GB_NEARBY}, {"object.ball", GB_NEARBY}, {"note", GB_WIRED}, {0}},
    .outputs = (const char *const[]){"pong.loud", "object.echo", "note", NULL},
    .state_size = sizeof(echo),
    .create = create_echo,
    .handle = handle_echo};

static void describe_echoes(gb_executor *executor, const void *argument)
{
    populate(executor, &echo_component, 2, argument);
}

const script echoes = {describe_echoes, .space = &line, .lookahead = 1};

static void return_ball(gb_entity *self, const gb_event *event)
{
    (void)event;
    gb_entity_send(
        self,
        &(gb_new_event){.output = 0, .delay = *(double *)self->state, .to = other_of_two(self)});
}

static void create_player(gb_entity *self, const gb_origin *origin)
{
    *(double *)self->state = *(const double *)origin->argument;
    if (origin->index == 0) {
        return_ball(self, NULL);
    }
}

static const gb_component player_component = {.version = GB_COMPONENT_VERSION,
                                              .name = "player",
                                              .inputs = (const gb_input[]){{"ball", GB_WIRED}, {0}},
                                              .outputs = (const char *const[]){"ball", NULL},
                                              .state_size = sizeof(double),
                                              .create = create_player,
                                              .handle = return_ball};

void describe_rally(gb_executor *executor, const void *argument)
{
    populate(executor, &player_component, 2, argument);
}

static void create_beacon(gb_entity *self, const gb_origin *origin)
{
    gb_box *place = self->state;
    const uint32_t x = 25 * (uint32_t)origin->index + 12;
    place->range[0] = (gb_range){x, x + 1};
    gb_entity_set_region(self, &(gb_box){{{x - GB_MIN(x, 30), GB_MIN(x + 30, 1000)}}});
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = 0});
}

static void handle_beacon(gb_entity *self, const gb_event *event)
{
    static const char light[800];
    if (event->input == GB_TIMER) {
        gb_entity_send(self, &(gb_new_event){.output = 0,
                                             .delay = 1,
                                             .data = light,
                                             .size = sizeof light,
                                             .place = self->state});
        gb_entity_send(self, &(gb_new_event){.output = 1,
                                             .delay = 1,
                                             .data = light,
                                             .size = sizeof light,
                                             .place = self->state});
        gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = 1});
    }
}

static const gb_component beacon_component = {
    .version = GB_COMPONENT_VERSION,
    .name = "beacon",
    .inputs = (const gb_input[]){{"flash", GB_NEARBY}, {"object.lamp", GB_NEARBY}, {0}},
    .outputs = (const char *const[]){"flash", "object.lamp", NULL},
    .state_size = sizeof(gb_box),
    .create = create_beacon,
    .handle = handle_beacon};

static void describe_beacons(gb_executor *executor, const void *argument)
{
    populate(executor, &beacon_component, 40, argument);
}

const script beacons = {describe_beacons, .space = &line, .lookahead = 1};

static void blink(gb_entity *self, const gb_event *event)
{
    (void)event;
    gb_entity_set_region(self, (uint64_t)self->now % 10 == 0 ? &(gb_box){{{5, 9}}} : NULL);
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = 5});
}

static void create_blinker(gb_entity *self, const gb_origin *origin)
{
    (void)origin;
    blink(self, NULL);
}

static const gb_component blinker_component = {.version = GB_COMPONENT_VERSION,
                                               .name = "blinker",
                                               .inputs =
                                                   (const gb_input[]){{"flash", GB_NEARBY}, {0}},
                                               .create = create_blinker,
                                               .handle = blink};

static void describe_blinker(gb_executor *executor, const void *argument)
{
    populate(executor, &blinker_component, 1, argument);
}

const script blinker = {describe_blinker, .space = &line, .lookahead = 1};
