#include "chaos.h"

#include <math.h>
#include <stdalign.h>

#include "base/numbers.h"
#include "base/random.h"
#include "scenarios/phold/work.h"

enum {
    SIDE = 64,
    MOST_CHILDREN = 3,
    DEEPEST = 2,
    TICKETS = 4,
    LARGEST_PAYLOAD = 1500,
    LONGEST_DIARY = 300,
    CHAT = 0, /* The output that every component has an input for. */
    HEARTBEAT_PRIORITY = 1
};

typedef struct promise {
    gb_ticket ticket;
    double time;
    bool is_timer;
} promise;

/* The entity itself, or a child. */
typedef struct relative {
    gb_entity_id id;
    size_t breed;
} relative;

/* The argument of create. */
typedef struct heritage {
    uint32_t depth;
    uint32_t acts; /* It does the first so many of them. */
    bool has_fossils;
} heritage;

typedef struct creature {
    uint64_t history;
    uint64_t handled;
    heritage heritage;
    uint32_t x, y;
    bool is_settled; /* It has no children, and never leaves. */
    double next_heartbeat;
    gb_entity_id acquaintance;
    promise promises[TICKETS];
    relative family[1 + MOST_CHILDREN];
    size_t family_count;

    /* On the heap. A hoarder's diary is saved, and a fossil's tally cannot be. */
    uint64_t *diary;
    size_t diary_length;
    uint64_t *tally;
} creature;

typedef enum breed {
    PLAIN,
    SCOUT,
    HOARDER,
    FOSSIL,
    BREEDS
} breed;

chaos_watch chaos_seen;

static const gb_space space = {2, {SIDE, SIDE}};
static const gb_component *const breeds[BREEDS];

static const char *const outputs[] = {
    "chat.direct",     "object",     "object.entity", "object.entity.tank",
    "object.entities", "news.sport", "signal",        NULL};

/* Relaxed, or it would order the threads and hide the engine's races from the sanitizer. */
static void count(atomic_long *counter, long change)
{
    atomic_fetch_add_explicit(counter, change, memory_order_relaxed);
}

static void expect(bool condition)
{
    if (!condition) {
        count(&chaos_seen.mistakes, 1);
    }
}

static uint32_t below(gb_entity *self, size_t bound)
{
    return (uint32_t)(gb_entity_random(self) % bound);
}

static bool one_in(gb_entity *self, size_t odds)
{
    return below(self, odds) == 0;
}

static void remember(creature *c, uint64_t value)
{
    c->history = gb_hash(c->history, value);
}

/* Mostly whole quarters of a lookahead, which gives many ties. All sums of these are exact. */
static double some_delay(gb_entity *self)
{
    switch (below(self, 8)) {
    case 0:
    case 1:
    case 2:
        return 0;
    case 3:
        return self->lookahead * below(self, 4096) / 1024;
    default:
        return self->lookahead * below(self, 12) / 4;
    }
}

static gb_box box_around(gb_entity *self, uint32_t reach)
{
    const creature *c = self->state;
    const uint32_t width = 1 + below(self, reach);
    const uint32_t height = 1 + below(self, reach);
    return (gb_box){{{c->x, GB_MIN(c->x + width, SIDE)}, {c->y, GB_MIN(c->y + height, SIDE)}}};
}

/* Adds a payload and a priority, and may keep the ticket. */
static void send_something(gb_entity *self, gb_new_event event)
{
    static const int priorities[] = {0, 0, 0, 0, 1, -1, GB_MAX_PRIORITY, -GB_MAX_PRIORITY};
    creature *c = self->state;
    uint8_t payload[LARGEST_PAYLOAD];
    event.size = below(self, one_in(self, 25) ? LARGEST_PAYLOAD : 20);
    for (size_t i = 0; i < event.size; i++) {
        payload[i] = (uint8_t)((c->history >> i % 57) + i);
    }
    event.data = event.size > 0 ? payload : NULL;
    event.priority = priorities[below(self, GB_COUNT_OF(priorities))];
    if (one_in(self, 2)) {
        promise *p = &c->promises[below(self, TICKETS)];
        *p = (promise){.time = self->now + event.delay, .is_timer = event.output == GB_TIMER};
        event.ticket = &p->ticket;
    }
    gb_entity_send(self, &event);
}

/* What an entity may do */

static void set_timer(gb_entity *self)
{
    send_something(self, (gb_new_event){.output = GB_TIMER, .delay = some_delay(self)});
}

static void chat_with(gb_entity *self, gb_entity_id other)
{
    const double delay = self->lookahead + some_delay(self);
    send_something(self, (gb_new_event){.output = CHAT, .delay = delay, .to = other});
}

static void chat_with_stranger(gb_entity *self)
{
    const gb_entity_range all = gb_entity_population(self, one_in(self, 2) ? "scout" : "settlers");
    chat_with(self, (gb_entity_id){all.first.value + below(self, all.count)});
}

static void chat_with_acquaintance(gb_entity *self)
{
    chat_with(self, ((creature *)self->state)->acquaintance);
}

static relative some_relative(gb_entity *self)
{
    const creature *c = self->state;
    return c->family[below(self, c->family_count)];
}

static void chat_with_relative(gb_entity *self)
{
    chat_with(self, some_relative(self).id);
}

/* Often the last, so that wires get something to carry, and are made twice and cut. */
static int some_output(gb_entity *self)
{
    const size_t last = GB_COUNT_OF(outputs) - 2;
    return (int)(one_in(self, 2) ? last : 1 + below(self, last));
}

static void publish(gb_entity *self)
{
    const gb_box place = box_around(self, 12);
    gb_new_event event = {.output = some_output(self)};
    event.delay = self->lookahead + some_delay(self);
    event.place = one_in(self, 5) ? NULL : &place;
    send_something(self, event);
}

/* The ticket stays, so it may be cancelled again, and after its time. */
static void cancel(gb_entity *self)
{
    const promise *p = &((creature *)self->state)->promises[below(self, TICKETS)];
    if (p->is_timer || p->time < self->now || p->time >= self->now + self->lookahead) {
        gb_entity_cancel(self, &p->ticket);
    }
}

static void move(gb_entity *self)
{
    creature *c = self->state;
    const uint32_t stride = one_in(self, 4) ? SIDE : 3;
    c->x = (c->x + below(self, stride)) % SIDE;
    c->y = (c->y + below(self, stride)) % SIDE;
    const gb_box region = box_around(self, 30);
    gb_entity_set_region(self, one_in(self, 8) ? NULL : &region);
}

static void record(gb_entity *self)
{
    const creature *c = self->state;
    uint64_t words[LARGEST_PAYLOAD / 8] = {c->history, c->handled};
    gb_entity_record(self, words, one_in(self, 20) ? below(self, sizeof words) : 16);
}

static void rewire(gb_entity *self)
{
    const relative from = some_relative(self);
    const relative to = some_relative(self);
    gb_wire wire = {.from = from.id, .to = to.id, .output = outputs[some_output(self)]};
    wire.input = breeds[to.breed]->inputs[below(self, 3)].name;
    (one_in(self, 3) ? gb_entity_unwire : gb_entity_wire)(self, &wire);
}

static void spawn(gb_entity *self)
{
    static const gb_entity_parameter parameters[] = {{"motto", "young"}, {"weight", "2.5"}, {0}};
    creature *c = self->state;
    if (c->is_settled || c->heritage.depth == DEEPEST || c->family_count > MOST_CHILDREN ||
        !one_in(self, 1 + 4 * c->heritage.depth)) {
        return;
    }
    heritage passed_on = c->heritage;
    passed_on.depth++;
    relative *child = &c->family[c->family_count++];
    child->breed = below(self, passed_on.has_fossils ? BREEDS : FOSSIL);
    child->id = gb_entity_spawn(self, breeds[child->breed]->name,
                                one_in(self, 2) ? parameters : NULL, &passed_on);
    remember(c, child->id.value);
    rewire(self);
}

static void delete_relative(gb_entity *self)
{
    creature *c = self->state;
    const size_t position = below(self, c->family_count);
    if (position > 0) {
        gb_entity_delete(self, c->family[position].id);
        c->family[position] = c->family[--c->family_count];
    } else if (!c->is_settled && one_in(self, c->heritage.depth > 0 ? 2 : 12)) {
        gb_entity_delete(self, self->id);
    }
}

static void (*const acts[])(gb_entity *) = {
    set_timer,
    set_timer,
    chat_with_stranger,
    chat_with_acquaintance,
    cancel,
    cancel,
    record,
    publish,
    publish,
    chat_with_relative,
    move,
    rewire,
    rewire,
    spawn,
    delete_relative,
};

enum {
    PRIVATE_ACTS = 7,
    PUBLIC_ACTS = 9,
    ALL_ACTS = GB_COUNT_OF(acts)
};

static void act(gb_entity *self)
{
    acts[below(self, ((creature *)self->state)->heritage.acts)](self);
}

/* The handlers */

static void await_heartbeat(gb_entity *self)
{
    creature *c = self->state;
    const double delay = self->lookahead / 4 + some_delay(self);
    c->next_heartbeat = self->now + delay;
    gb_entity_send(
        self, &(gb_new_event){.output = GB_TIMER, .delay = delay, .priority = HEARTBEAT_PRIORITY});
}

static void create(gb_entity *self, const gb_origin *origin, breed kind)
{
    creature *c = self->state;
    count(&chaos_seen.living, 1);
    expect((uintptr_t)c % alignof(max_align_t) == 0 && c->history == 0);
    const char *motto = gb_entity_text(self, "motto", "none");
    const gb_entity_range own = gb_entity_population(self, NULL);
    c->history = gb_hash_bytes(origin->index, motto, strlen(motto));
    remember(c, (uint64_t)(gb_entity_number(self, "weight", 7) * 2));
    remember(c, origin->parent.value);
    remember(c, own.count > 0 ? own.first.value * own.count : 0);
    c->is_settled = strcmp(motto, "stay") == 0;
    c->heritage = *(const heritage *)origin->argument;
    c->acquaintance = origin->parent.value ? origin->parent : self->id;
    c->family[c->family_count++] = (relative){self->id, kind};
    c->x = below(self, SIDE);
    c->y = below(self, SIDE);
    await_heartbeat(self);
    move(self);
    act(self);
    act(self);
}

static void remember_event(gb_entity *self, const gb_event *event)
{
    creature *c = self->state;
    c->history = gb_hash_bytes(c->history, &self->now, sizeof self->now);
    c->history = gb_hash_bytes(c->history, event->port, strlen(event->port));
    c->history = gb_hash_bytes(c->history, event->data, event->size);
    remember(c, (uint64_t)event->input);
    remember(c, event->sender.value);
    for (uint32_t d = 0; event->place && d < space.dimensions; d++) {
        remember(c, (uint64_t)event->place[d].lower * SIDE + event->place[d].upper);
    }
    c->handled++;
}

/* A few entities are slow for a while, so that threads wait for each other and loads shift. */
static void toil(const gb_entity *self)
{
    const uint64_t season = (uint64_t)(self->now / self->lookahead / 8);
    gb_work((self->id.value / 4 + season) % 7 == 0 ? 1000 : 0);
}

static void handle(gb_entity *self, const gb_event *event)
{
    creature *c = self->state;
    remember_event(self, event);
    toil(self);
    expect(event->size == 0 || (uintptr_t)event->data % alignof(max_align_t) == 0);
    gb_executor *pausing = atomic_load_explicit(&chaos_seen.pausing, memory_order_relaxed);
    if (pausing && c->history % 512 == 0) {
        gb_executor_pause(pausing);
    }
    if (event->input != GB_TIMER) {
        c->acquaintance = event->sender;
    }
    if (self->now >= c->next_heartbeat) {
        await_heartbeat(self);
        act(self);
        act(self);
    } else if (one_in(self, event->input == GB_TIMER ? 2 : 12)) {
        act(self);
    }
}

static void destroy(gb_entity *self)
{
    creature *c = self->state;
    const uint64_t last_words[] = {c->history, c->handled};
    gb_entity_record(self, last_words, sizeof last_words);
    gb_entity_send(self, &(gb_new_event){.output = 1, .delay = self->lookahead});
    free(c->diary);
    free(c->tally);
    count(&chaos_seen.living, -1);
}

static void handle_fossil(gb_entity *self, const gb_event *event)
{
    creature *c = self->state;
    handle(self, event);
    expect(++*c->tally == c->handled);
}

/* By realloc, which is the one way to allocate that memory_test leaves alone. The pointer is
 * volatile, or a compiler would turn the call with NULL into malloc. */
static uint64_t *resize(uint64_t *volatile words, size_t count)
{
    uint64_t *resized = realloc(words, (count + 1) * sizeof *words);
    if (!resized) {
        abort();
    }
    return resized;
}

static void resize_diary(creature *c, size_t length)
{
    c->diary = resize(c->diary, length);
    c->diary_length = length;
}

static void handle_hoarder(gb_entity *self, const gb_event *event)
{
    creature *c = self->state;
    resize_diary(c, c->diary_length % LONGEST_DIARY + 1);
    c->diary[c->diary_length - 1] = c->history;
    remember(c, c->diary[below(self, c->diary_length)]);
    handle(self, event);
}

static size_t save_hoarder(const void *state, void *buffer, size_t capacity)
{
    const creature *c = state;
    const size_t size = sizeof *c + c->diary_length * sizeof *c->diary;
    if (size <= capacity) {
        memcpy(buffer, c, sizeof *c);
        if (c->diary) {
            memcpy((char *)buffer + sizeof *c, c->diary, size - sizeof *c);
        }
    }
    return size;
}

static void restore_hoarder(void *state, const void *buffer, size_t size)
{
    creature *c = state;
    uint64_t *diary = c->diary;
    memcpy(c, buffer, sizeof *c);
    c->diary = diary;
    resize_diary(c, (size - sizeof *c) / sizeof *diary);
    memcpy(c->diary, (const char *)buffer + sizeof *c, size - sizeof *c);
}

static void create_plain(gb_entity *self, const gb_origin *origin)
{
    create(self, origin, PLAIN);
}

static void create_scout(gb_entity *self, const gb_origin *origin)
{
    create(self, origin, SCOUT);
}

static void create_hoarder(gb_entity *self, const gb_origin *origin)
{
    create(self, origin, HOARDER);
}

static void create_fossil(gb_entity *self, const gb_origin *origin)
{
    creature *c = self->state;
    c->tally = resize(NULL, 1);
    *c->tally = 0;
    create(self, origin, FOSSIL);
}

static const char *const parameter_names[] = {"motto", "weight", NULL};

#define BREED(title)                                                                               \
    .version = GB_COMPONENT_VERSION, .name = #title, .outputs = outputs,                           \
    .parameters = parameter_names, .state_size = sizeof(creature), .create = create_##title,       \
    .destroy = destroy

static const gb_component *const breeds[BREEDS] = {
    [PLAIN] = &(const gb_component){BREED(plain), .handle = handle, .is_state_plain = true,
                                    .inputs = (const gb_input[]){{"chat", GB_WIRED},
                                                                 {"object.entity", GB_NEARBY},
                                                                 {"socket", GB_WIRED},
                                                                 {0}}},
    [SCOUT] =
        &(const gb_component){BREED(scout), .handle = handle, .is_state_plain = true,
                              .inputs = (const gb_input[]){{"object", GB_NEARBY},
                                                           {"object.entity.tank", GB_EVERYWHERE},
                                                           {"chat.direct", GB_NEARBY},
                                                           {"chat", GB_EVERYWHERE},
                                                           {"signal", GB_NEARBY},
                                                           {0}}},
    [HOARDER] = &(const gb_component){BREED(hoarder), .handle = handle_hoarder,
                                      .save = save_hoarder, .restore = restore_hoarder,
                                      .inputs = (const gb_input[]){{"news", GB_EVERYWHERE},
                                                                   {"object.entity", GB_WIRED},
                                                                   {"object", GB_NEARBY},
                                                                   {"chat", GB_EVERYWHERE},
                                                                   {0}}},
    [FOSSIL] =
        &(const gb_component){BREED(fossil), .handle = handle_fossil,
                              .inputs = (const gb_input[]){{"chat", GB_EVERYWHERE},
                                                           {"news.sport.golf", GB_EVERYWHERE},
                                                           {"object.entities", GB_NEARBY},
                                                           {0}}},
};

trial chaos_trial(uint64_t seed)
{
    static const gb_entity_parameter settled[] = {{"motto", "stay"}, {0}};
    static const heritage tempers[TEMPERS] = {{.acts = ALL_ACTS, .has_fossils = true},
                                              {.acts = ALL_ACTS},
                                              {.acts = PUBLIC_ACTS},
                                              {.acts = PRIVATE_ACTS}};
    const heritage *temper = &tempers[seed % TEMPERS];
    gb_rng rng = {seed};
    const double lookahead = ldexp(1, (int)gb_rng_below(&rng, 7) - 3);
    trial t = {
        .components = {breeds[PLAIN], breeds[SCOUT], breeds[HOARDER], breeds[FOSSIL]},
        .populations = {POPULATION(.component = "plain", .name = "settlers", .count = 12,
                                   .argument = temper, .parameters = settled),
                        POPULATION(.component = "hoarder"), POPULATION(.component = "scout"),
                        POPULATION(.component = "plain"),
                        POPULATION(.component = temper->has_fossils ? "fossil" : NULL)},
        .wires = {{{1}, "signal", {12}, "socket"},
                  {{1}, "signal", {12}, "chat"},
                  {{1}, "signal", {12}, "socket"},
                  {{11}, "object.entity", {2}, "socket"},
                  {{3}, "signal", {13}, "news"}},
        .space = &space,
        .lookahead = lookahead,
        .seed = seed,
        .until = 24 * lookahead,
    };
    for (gb_population *p = &t.populations[1]; p->component; p++) {
        p->count = 1 + (uint32_t)gb_rng_below(&rng, 8);
        p->argument = temper;
    }
    for (size_t i = gb_rng_below(&rng, 4); i > 0; i--) {
        t.ignored[i - 1].listener = breeds[gb_rng_below(&rng, BREEDS)]->name;
        t.ignored[i - 1].sender = breeds[gb_rng_below(&rng, BREEDS)]->name;
    }
    return t;
}
