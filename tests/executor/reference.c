#include "reference.h"

#include <limits.h>

#include "base/random.h"
#include "support/testing.h"

#define BEFORE_EVENTS INT_MIN

typedef struct world world;

typedef struct link {
    uint64_t from;
    const char *output;
    int input;
} link;

typedef struct being {
    gb_entity self; /* First, so that the services can find the rest. */
    world *world;
    const gb_component *component;
    const gb_entity_parameter *parameters;
    gb_entity_range population;
    uint64_t parent;
    uint64_t spawned;
    uint64_t chain;
    gb_rng rng;
    GB_ARRAY(link) links;
    gb_box region;
    bool has_region;
    bool is_leaving;
    bool is_gone;
    bool is_forgotten; /* By its parent. */
} being;

typedef enum purpose {
    DELIVER,
    SET_REGION,
    MAKE_WIRE,
    CUT_WIRE,
    DISMISS,
    FORGET
} purpose;

typedef struct item {
    struct item *next;
    purpose purpose;
    double time;
    int priority;
    being *sender;
    uint64_t serial;
    uint64_t target;  /* Or 0, if it is published. */
    const char *port; /* Or NULL, for a timer. */
    bool has_box;
    gb_box box;
    link link;
    void *data;
    size_t size;
} item;

struct world {
    const trial *trial;
    double now;
    bool is_starting;
    uint64_t serials;
    item *first;
    GB_ARRAY(being *) beings; /* The deleted ones too. */
    outcome outcome;
};

uint64_t extend_chain(uint64_t *chain, double time, uint64_t sender)
{
    uint64_t bits;
    memcpy(&bits, &time, sizeof bits);
    return *chain = gb_mix(*chain ^ bits) + sender;
}

static being *find(const world *w, uint64_t id)
{
    GB_EACH (being *, b, &w->beings) {
        if ((*b)->self.id.value == id) {
            return *b;
        }
    }
    fail_msg("no such entity");
    abort();
}

static gb_entity *wake(being *b)
{
    b->self.now = b->world->now;
    return &b->self;
}

/* The list */

static bool is_later(const item *a, const item *b)
{
    if (a->time != b->time) {
        return a->time > b->time;
    }
    if (a->priority != b->priority) {
        return a->priority > b->priority;
    }
    return a->sender->self.id.value > b->sender->self.id.value;
}

static item *post(being *sender, purpose why, double delay, int priority, uint64_t target)
{
    world *w = sender->world;
    item *posted = malloc(sizeof *posted);
    require(posted);
    *posted = (item){.purpose = why,
                     .time = w->now + delay,
                     .priority = priority,
                     .sender = sender,
                     .serial = ++w->serials,
                     .target = target};
    item **place = &w->first;
    while (*place && !is_later(*place, posted)) {
        place = &(*place)->next;
    }
    posted->next = *place;
    *place = posted;
    return posted;
}

static item *order(being *sender, purpose why, uint64_t target)
{
    return post(sender, why, (why == SET_REGION ? 2 : 1) * sender->self.lookahead, BEFORE_EVENTS,
                target);
}

static void discard(item *gone)
{
    free(gone->data);
    free(gone);
}

/* Wires */

static link link_of(const world *w, const gb_wire *wire)
{
    const gb_input *inputs = find(w, wire->to.value)->component->inputs;
    int input = 0;
    while (strcmp(inputs[input].name, wire->input) != 0) {
        input++;
    }
    return (link){wire->from.value, wire->output, input};
}

static void change_link(being *b, link changed, bool is_made)
{
    for (size_t i = 0; i < b->links.count; i++) {
        link *l = &b->links.items[i];
        if (l->from == changed.from && l->input == changed.input &&
            strcmp(l->output, changed.output) == 0) {
            if (!is_made) {
                memmove(l, l + 1, (--b->links.count - i) * sizeof *l);
            }
            return;
        }
    }
    require(!is_made || GB_PUSH(&b->links, changed));
}

/* Births and deaths */

static const gb_entity_services services;

static void destroy(being *b)
{
    b->is_gone = true;
    if (b->component->destroy) {
        b->component->destroy(wake(b));
    }
    GB_EACH (being *, child, &b->world->beings) {
        if ((*child)->parent == b->self.id.value) {
            order(b, DISMISS, (*child)->self.id.value);
        }
    }
    order(b, FORGET, b->self.id.value);
}

static void create(world *w, const char *component, uint64_t id, gb_entity_range population,
                   gb_origin origin)
{
    static const gb_entity_parameter none = {0};
    const gb_component *const *c = w->trial->components;
    while (strcmp((*c)->name, component) != 0) {
        c++;
    }
    origin.parameters = origin.parameters ? origin.parameters : &none;
    being *b = malloc(sizeof *b);
    void *state = calloc(1, (*c)->state_size + 1);
    require(b && state && GB_PUSH(&w->beings, b));
    *b = (being){.self = {&services, {id}, w->now, w->trial->lookahead, state},
                 .world = w,
                 .component = *c,
                 .parameters = origin.parameters,
                 .population = population,
                 .parent = origin.parent.value,
                 .chain = id,
                 .rng = {gb_hash(w->trial->seed, id)}};
    if ((*c)->create) {
        (*c)->create(&b->self, &origin);
    }
    if (b->is_leaving) {
        destroy(b);
    }
}

/* The services */

static gb_status send_event(gb_entity *self, const gb_new_event *event)
{
    being *b = (being *)self;
    if (b->is_gone) {
        return GB_OK;
    }
    const bool is_timer = event->output == GB_TIMER;
    item *sent =
        post(b, DELIVER, event->delay, event->priority, (is_timer ? self->id : event->to).value);
    sent->port = is_timer ? NULL : b->component->outputs[event->output];
    sent->has_box = event->place;
    sent->box = event->place ? *event->place : sent->box;
    sent->size = event->size;
    if (event->size > 0) {
        require(sent->data = malloc(event->size));
        memcpy(sent->data, event->data, event->size);
    }
    if (event->ticket) {
        *event->ticket = (gb_ticket){{sent->serial}};
    }
    return GB_OK;
}

static gb_status cancel(gb_entity *self, const gb_ticket *ticket)
{
    being *b = (being *)self;
    for (item **place = &b->world->first; *place && !b->is_gone; place = &(*place)->next) {
        item *found = *place;
        if (found->serial == ticket->words[0]) {
            *place = found->next;
            discard(found);
            break;
        }
    }
    return GB_OK;
}

static uint64_t draw(gb_entity *self)
{
    return gb_rng_next(&((being *)self)->rng);
}

static gb_status set_region(gb_entity *self, const gb_box *region)
{
    being *b = (being *)self;
    const gb_box box = region ? *region : (gb_box){0};
    if (b->world->is_starting) {
        b->has_region = region;
        b->region = box;
    } else {
        item *change = order(b, SET_REGION, self->id.value);
        change->has_box = region;
        change->box = box;
    }
    return GB_OK;
}

static gb_status record(gb_entity *self, const void *data, size_t size)
{
    outcome *o = &((being *)self)->world->outcome;
    const noted_record noted = {self->now, self->id.value, size, gb_hash_bytes(0, data, size)};
    require(GB_PUSH(&o->records, noted));
    noted_record *r = &o->records.items[o->records.count - 1];
    for (; r > o->records.items && r[-1].time == noted.time && r[-1].entity > noted.entity; r--) {
        r[0] = r[-1];
    }
    *r = noted;
    return GB_OK;
}

static gb_entity_id spawn(gb_entity *self, const char *component,
                          const gb_entity_parameter *parameters, const void *argument)
{
    being *b = (being *)self;
    const uint64_t id = gb_hash(self->id.value, b->spawned++) | UINT64_C(1) << 63;
    create(b->world, component, id, (gb_entity_range){0},
           (gb_origin){parameters, argument, self->id, 0});
    return (gb_entity_id){id};
}

static gb_status remove_entity(gb_entity *self, gb_entity_id entity)
{
    being *b = (being *)self;
    if (entity.value == self->id.value) {
        b->is_leaving = true;
    } else {
        order(b, DISMISS, entity.value);
    }
    return GB_OK;
}

static gb_status change_wire(gb_entity *self, const gb_wire *wire, bool is_made)
{
    being *b = (being *)self;
    if (find(b->world, wire->from.value)->is_forgotten) {
        return GB_ERR_INVALID_HANDLE;
    }
    order(b, is_made ? MAKE_WIRE : CUT_WIRE, wire->to.value)->link = link_of(b->world, wire);
    return GB_OK;
}

static gb_entity_range population(gb_entity *self, const char *name)
{
    const being *b = (being *)self;
    if (!name) {
        return b->population;
    }
    const gb_population *p = b->world->trial->populations;
    uint64_t first = 1;
    for (; strcmp(p->name ? p->name : p->component, name) != 0; p++) {
        first += p->count;
    }
    return (gb_entity_range){{first}, p->count};
}

static const char *text(gb_entity *self, const char *name, const char *fallback)
{
    for (const gb_entity_parameter *p = ((being *)self)->parameters; p->name; p++) {
        if (strcmp(p->name, name) == 0) {
            return p->value;
        }
    }
    return fallback;
}

static double number(gb_entity *self, const char *name, double fallback)
{
    const char *value = text(self, name, NULL);
    return value ? strtod(value, NULL) : fallback;
}

static const gb_entity_services services = {
    .send = send_event,
    .cancel = cancel,
    .random = draw,
    .set_region = set_region,
    .record = record,
    .spawn = spawn,
    .remove = remove_entity,
    .wire = change_wire,
    .population = population,
    .text = text,
    .number = number,
};

/* The filters */

static bool ignores(const being *listener, const being *sender)
{
    for (const deafness *d = listener->world->trial->ignored; d->listener; d++) {
        if (strcmp(d->listener, listener->component->name) == 0 &&
            strcmp(d->sender, sender->component->name) == 0) {
            return true;
        }
    }
    return false;
}

/* Drops words from the end of the port's name until an input has it. Negative if none does. */
static int input_for(const gb_input *inputs, const char *port)
{
    for (size_t length = strlen(port); inputs && length > 0; length--) {
        for (int i = 0; inputs[i].name && (port[length] == '.' || !port[length]); i++) {
            if (strlen(inputs[i].name) == length && strncmp(inputs[i].name, port, length) == 0) {
                return i;
            }
        }
    }
    return -1;
}

static bool reaches(const item *event, const being *b, gb_input_reach reach)
{
    if (reach != GB_NEARBY || !b->has_region) {
        return reach == GB_EVERYWHERE;
    }
    for (uint32_t d = 0; event->has_box && d < b->world->trial->space->dimensions; d++) {
        if (event->box.range[d].upper <= b->region.range[d].lower ||
            b->region.range[d].upper <= event->box.range[d].lower) {
            return false;
        }
    }
    return true;
}

static void handle(being *b, const item *event, int input)
{
    if (b->is_gone) {
        return;
    }
    const gb_event given = {.input = input,
                            .port = event->port ? event->port : "",
                            .sender = event->sender->self.id,
                            .place = event->has_box ? event->box.range : NULL,
                            .data = event->data,
                            .size = event->size};
    b->component->handle(wake(b), &given);
    b->world->outcome.totals.events++;
    b->world->outcome.totals.digest += extend_chain(&b->chain, event->time, given.sender.value);
    if (b->is_leaving) {
        destroy(b);
    }
}

static void offer(being *b, const item *event)
{
    if (!event->port) {
        handle(b, event, GB_TIMER);
        return;
    }
    if (ignores(b, event->sender)) {
        return;
    }
    const int input = input_for(b->component->inputs, event->port);
    if (event->target) {
        require(input >= 0);
        handle(b, event, input);
        return;
    }
    if (b != event->sender && input >= 0 && reaches(event, b, b->component->inputs[input].reach)) {
        handle(b, event, input);
    }
    GB_EACH (const link, l, &b->links) {
        if (l->from == event->sender->self.id.value && strcmp(l->output, event->port) == 0) {
            handle(b, event, l->input);
        }
    }
}

/* The run */

static void publish(world *w, const item *event)
{
    const size_t born_before = w->beings.count;
    for (size_t i = 0; i < born_before; i++) {
        offer(w->beings.items[i], event);
    }
}

static void carry_out(being *target, const item *next)
{
    switch (next->purpose) {
    case DELIVER:
        offer(target, next);
        break;
    case SET_REGION:
        target->has_region = next->has_box;
        target->region = next->box;
        break;
    case MAKE_WIRE:
    case CUT_WIRE:
        change_link(target, next->link, next->purpose == MAKE_WIRE);
        break;
    case DISMISS:
        if (!target->is_gone) {
            destroy(target);
        }
        break;
    case FORGET:
        target->is_forgotten = true;
        break;
    }
}

static void start(world *w)
{
    w->is_starting = true;
    uint64_t first = 1;
    for (const gb_population *p = w->trial->populations; p->component; first += p++->count) {
        for (uint64_t i = 0; i < p->count; i++) {
            create(w, p->component, first + i, (gb_entity_range){{first}, p->count},
                   (gb_origin){p->parameters, p->argument, {0}, i});
        }
    }
    for (const gb_wire *wire = w->trial->wires; wire->output; wire++) {
        change_link(find(w, wire->to.value), link_of(w, wire), true);
    }
    w->is_starting = false;
}

static void stop(world *w)
{
    w->now = w->trial->until;
    GB_EACH (being *, b, &w->beings) {
        if (!(*b)->is_gone) {
            w->outcome.totals.entities++;
            destroy(*b);
        }
    }
    while (w->first) {
        item *left = w->first;
        w->first = left->next;
        discard(left);
    }
    GB_EACH (being *, b, &w->beings) {
        GB_ARRAY_FREE(&(*b)->links);
        free((*b)->self.state);
        free(*b);
    }
    GB_ARRAY_FREE(&w->beings);
}

outcome run_reference(const trial *t)
{
    world w = {.trial = t};
    start(&w);
    while (w.first && w.first->time < t->until) {
        item *next = w.first;
        w.first = next->next;
        w.now = next->time;
        if (next->target) {
            carry_out(find(&w, next->target), next);
        } else {
            publish(&w, next);
        }
        discard(next);
    }
    stop(&w);
    return w.outcome;
}
