/* The components that the tests' scenario files load. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "guardband/component.h"

static void record_count(gb_entity *self, const char *event, unsigned count)
{
    char text[64];
    gb_entity_record(self, text, (size_t)snprintf(text, sizeof text, "%s %u", event, count));
}

static void publish(gb_entity *self)
{
    gb_entity_send(self, &(gb_new_event){.output = 0, .delay = self->lookahead});
}

static void wait_for_a_customer(gb_entity *self)
{
    const double *every = self->state;
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = *every});
}

static void create_door(gb_entity *self, const gb_origin *origin)
{
    (void)origin;
    *(double *)self->state = gb_entity_number(self, "every", NAN);
    wait_for_a_customer(self);
}

static void let_in(gb_entity *self, const gb_event *event)
{
    (void)event;
    publish(self);
    wait_for_a_customer(self);
}

static void serve(gb_entity *self, const gb_event *event)
{
    (void)event;
    record_count(self, "serves", (unsigned)(gb_entity_random(self) % 1000));
    publish(self);
}

static void ring(gb_entity *self, const gb_event *event)
{
    ++*(unsigned *)self->state;
    record_count(self, "rings", (unsigned)event->sender.value);
}

static void close_till(gb_entity *self)
{
    record_count(self, "closes", *(unsigned *)self->state);
}

/* Records its text so many times over, and then bytes that are no text. */
static void create_sign(gb_entity *self, const gb_origin *origin)
{
    (void)origin;
    const char *text = gb_entity_text(self, "text", "");
    const size_t length = strlen(text);
    char all[8192];
    size_t size = 0;
    for (int left = (int)gb_entity_number(self, "count", 1); left > 0 && size + length < sizeof all;
         left--) {
        size += (size_t)sprintf(all + size, "%s", text);
    }
    gb_entity_record(self, all, size);
    gb_entity_record(self, "raw a\0\xff\nb\n", sizeof "raw a\0\xff\nb\n");
}

static void light_fuse(gb_entity *self, const gb_origin *origin)
{
    (void)origin;
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = 2});
}

static void blow(gb_entity *self, const gb_event *event)
{
    (void)event;
    gb_entity_fail(self, "it has blown");
}

static const gb_component door = {.version = GB_COMPONENT_VERSION,
                                  .name = "door",
                                  .outputs = (const char *const[]){"customer", NULL},
                                  .parameters = (const char *const[]){"every", NULL},
                                  .state_size = sizeof(double),
                                  .create = create_door,
                                  .handle = let_in,
                                  .is_state_plain = true};

static const gb_component clerk = {.version = GB_COMPONENT_VERSION,
                                   .name = "clerk",
                                   .inputs = (const gb_input[]){{"customer", GB_EVERYWHERE}, {0}},
                                   .outputs = (const char *const[]){"done", NULL},
                                   .handle = serve,
                                   .is_state_plain = true};

static const gb_component till = {.version = GB_COMPONENT_VERSION,
                                  .name = "till",
                                  .inputs = (const gb_input[]){{"in", GB_WIRED}, {0}},
                                  .state_size = sizeof(unsigned),
                                  .handle = ring,
                                  .destroy = close_till,
                                  .is_state_plain = true};

static const gb_component sign = {.version = GB_COMPONENT_VERSION + VERSIONS_AHEAD,
                                  .name = "sign",
                                  .parameters = (const char *const[]){"text", "count", NULL},
                                  .create = create_sign,
                                  .handle = serve};

static const gb_component fuse = {
    .version = GB_COMPONENT_VERSION, .name = "fuse", .create = light_fuse, .handle = blow};

GB_EXPORT_COMPONENTS(&door, &clerk, &till, &sign, &fuse);
