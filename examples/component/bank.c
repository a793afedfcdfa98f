/* A bank. Customers drop in now and then, and queue for a clerk. Times are in minutes. */
#include <stdio.h>

#include <guardband/component.h>

/* Positions in the lists of ports below. */
enum {
    REQUEST = 0,
    REPLY = 0
};

typedef struct customer {
    double errands; /* The mean time between visits. */
} customer;

static void run_errands(gb_entity *self)
{
    const customer *me = self->state;
    const double minutes = 2 * me->errands * gb_entity_uniform(self);
    gb_entity_send(self, &(gb_new_event){.output = GB_TIMER, .delay = minutes});
}

static void visit_a_clerk(gb_entity *self)
{
    const gb_entity_range clerks = gb_entity_population(self, "clerk");
    const gb_entity_id chosen = {clerks.first.value + gb_entity_random(self) % clerks.count};
    const double minutes_needed = 1 + 8 * gb_entity_uniform(self);
    gb_entity_send(self, &(gb_new_event){.output = REQUEST,
                                         .to = chosen,
                                         .delay = self->lookahead,
                                         .data = &minutes_needed,
                                         .size = sizeof minutes_needed});
}

static void create_customer(gb_entity *self, const gb_origin *origin)
{
    (void)origin;
    customer *me = self->state;
    me->errands = gb_entity_number(self, "errands", 60);
    run_errands(self);
}

static void handle_customer(gb_entity *self, const gb_event *event)
{
    if (event->input == GB_TIMER) {
        visit_a_clerk(self);
    } else {
        run_errands(self);
    }
}

static const gb_component customer_component = {
    .version = GB_COMPONENT_VERSION,
    .name = "customer",
    .inputs = (const gb_input[]){{"bank.reply", GB_WIRED}, {0}},
    .outputs = (const char *const[]){"bank.request", NULL},
    .parameters = (const char *const[]){"errands", NULL},
    .lookahead = 1,
    .state_size = sizeof(customer),
    .is_state_plain = true,
    .create = create_customer,
    .handle = handle_customer,
};

typedef struct clerk {
    double busy_until;
    double waits; /* Of all its customers together. */
    int customers;
} clerk;

static void handle_clerk(gb_entity *self, const gb_event *event)
{
    clerk *me = self->state;
    const double wait = me->busy_until > self->now ? me->busy_until - self->now : 0;
    const double stay = wait + *(const double *)event->data;
    me->busy_until = self->now + stay;
    me->waits += wait;
    me->customers++;
    gb_entity_send(self, &(gb_new_event){.output = REPLY, .to = event->sender, .delay = stay});
}

static void close_counter(gb_entity *self)
{
    const clerk *me = self->state;
    char line[400];
    const int length = snprintf(line, sizeof line, "served %d who waited %.0f minutes in all",
                                me->customers, me->waits);
    gb_entity_record(self, line, (size_t)length);
}

static const gb_component clerk_component = {
    .version = GB_COMPONENT_VERSION,
    .name = "clerk",
    .inputs = (const gb_input[]){{"bank.request", GB_WIRED}, {0}},
    .outputs = (const char *const[]){"bank.reply", NULL},
    .lookahead = 1,
    .state_size = sizeof(clerk),
    .is_state_plain = true,
    .handle = handle_clerk,
    .destroy = close_counter,
};

GB_EXPORT_COMPONENTS(&customer_component, &clerk_component);
