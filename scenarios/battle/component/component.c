#include "scenarios/battle/component/component.h"

#include "scenarios/battle/envelope.h"
#include "scenarios/battle/fields.h"

/* Each port has the position of its kind of event. */
#define SHELL_PORT "interaction.shell"
#define SIGHT_PORT "object.tank"

typedef struct tank_state {
    const gb_rules *rules;
    gb_fighter fighter;
    gb_vector centre; /* Of its envelope. */
} tank_state;

const gb_space gb_tank_space = {3, {GB_DIMENSION_UNITS, GB_DIMENSION_UNITS, GB_SIDES}};

static gb_box square(const gb_rules *rules, gb_vector centre, int64_t reach, gb_side side)
{
    return (gb_box){{gb_range_around(rules, centre.x, reach),
                     gb_range_around(rules, centre.y, reach),
                     {side, side + 1}}};
}

/* The tank may stray just after a turn. Its next turn moves the envelope, two lookaheads later. */
static void move_envelope(gb_entity *self, gb_vector centre)
{
    tank_state *tank = self->state;
    const gb_rules *rules = tank->rules;
    int64_t age_ms = tank->fighter.period_ms + 2 * (int64_t)self->lookahead;
    const gb_box envelope = square(rules, centre, gb_envelope_reach(rules, &tank->fighter, age_ms),
                                   gb_side_of(rules, tank->fighter.number));
    tank->centre = centre;
    gb_entity_set_region(self, &envelope);
}

static void record(void *world, const gb_deed *deed)
{
    gb_entity *self = world;
    const tank_state *tank = self->state;
    gb_entity_record(self, deed, sizeof *deed);
    if (deed->kind == GB_IS_DESTROYED) {
        gb_entity_set_region(self, NULL);
    } else if (deed->kind == GB_MOVES && gb_has_strayed(tank->rules, tank->centre, deed)) {
        move_envelope(self, deed->at);
    }
}

static size_t fields_of(gb_fight_event_kind kind)
{
    return kind == GB_SHELL_LANDS ? GB_SHELL_FIELDS : GB_TANK_FIELDS;
}

/* The executor's order is of time, priority and sender. The model's is of time, kind and tank. */
static void post(void *world, const gb_fight_event *event)
{
    gb_entity *self = world;
    const gb_rules *rules = ((const tank_state *)self->state)->rules;
    gb_new_event sent = {.output = GB_TIMER,
                         .delay = (double)event->time_ms - self->now,
                         .priority = (int)event->kind};
    if (event->kind == GB_TANK_TAKES_TURN) {
        gb_entity_send(self, &sent);
        return;
    }
    uint8_t bytes[sizeof *event];
    gb_writer writer = {.start = bytes, .capacity = sizeof bytes};
    for (size_t field = 0; field < fields_of(event->kind); field++) {
        gb_write_fight_field(&writer, field, event);
    }
    gb_side enemy = gb_side_of(rules, event->tank) == GB_BLUE ? GB_RED : GB_BLUE;
    const gb_box place = square(rules, event->at, 0, enemy);
    sent.output = (int)event->kind;
    sent.data = bytes;
    sent.size = writer.size;
    sent.place = &place;
    gb_entity_send(self, &sent);
}

static gb_platoon platoon_of(gb_entity *self)
{
    tank_state *tank = self->state;
    return (gb_platoon){tank->rules, &tank->fighter, tank->fighter.number, 1, post, record, self};
}

static void create(gb_entity *self, const gb_origin *origin)
{
    tank_state *tank = self->state;
    tank->rules = origin->argument;
    tank->fighter.number = (uint32_t)origin->index;
    const gb_platoon platoon = platoon_of(self);
    gb_platoon_deploy(&platoon);
    move_envelope(self, tank->fighter.motion.at);
    gb_platoon_start(&platoon);
}

static gb_status read_event(const gb_rules *rules, const gb_event *event, gb_fight_event *out,
                            gb_error *err)
{
    gb_reader reader = {event->data, event->size, false};
    out->kind = (gb_fight_event_kind)event->input;
    for (size_t field = 0; field < fields_of(out->kind); field++) {
        gb_read_fight_field(&reader, field, out);
    }
    return gb_check_fight_event(rules, !reader.failed && reader.left == 0, out, err);
}

static void handle(gb_entity *self, const gb_event *event)
{
    const gb_platoon platoon = platoon_of(self);
    gb_fight_event happening = {
        .time_ms = (int64_t)self->now, .kind = GB_TANK_TAKES_TURN, .tank = platoon.first};
    gb_error err;
    if (event->input == GB_TIMER || read_event(platoon.rules, event, &happening, &err) == GB_OK) {
        gb_platoon_handle(&platoon, &happening);
    } else {
        gb_entity_fail(self, err.message);
    }
}

static const gb_input inputs[] = {
    [GB_SHELL_LANDS] = {SHELL_PORT, GB_NEARBY}, [GB_TANK_IS_SEEN] = {SIGHT_PORT, GB_NEARBY}, {0}};
static const char *const outputs[] = {
    [GB_SHELL_LANDS] = SHELL_PORT, [GB_TANK_IS_SEEN] = SIGHT_PORT, NULL};
static const char *const parameters[] = {GB_FINGERPRINT_PARAMETER, NULL};

const gb_component gb_tank_component = {.version = GB_COMPONENT_VERSION,
                                        .name = "tank",
                                        .inputs = inputs,
                                        .outputs = outputs,
                                        .parameters = parameters,
                                        .state_size = sizeof(tank_state),
                                        .create = create,
                                        .handle = handle,
                                        .is_state_plain = true};
