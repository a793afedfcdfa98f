/* The services that send a parcel. */
#include <inttypes.h>
#include <math.h>

#include "base/digits.h"
#include "ddm/box.h"
#include "executor/engine/visit.h"

enum {
    TICKET_TIME,
    TICKET_SERIAL,
    TICKET_TARGET,
    TICKET_SEAL /* The type and the priority, beneath a hash of all and of the sender. */
};

/* With the entity's next serial. NULL when memory runs out. */
static gb_parcel *begin_parcel(const gb_visit *visit, double time, size_t size)
{
    gb_parcel *parcel = gb_stock_take(&visit->process->agenda.stock, size);
    if (!gb_process_check_memory(visit->process, parcel)) {
        return NULL;
    }
    parcel->time = time;
    parcel->sender = visit->self.id.value;
    parcel->serial = visit->resident->traits.serial;
    parcel->size = (uint32_t)size;
    visit->resident->traits.serial += 2;
    return parcel;
}

static gb_status dispatch(const gb_visit *visit, gb_parcel *parcel)
{
    (visit->process->ahead.is_running ? gb_ahead_hold : gb_post)(visit->process, parcel);
    return GB_OK;
}

/* Before an entity acts on another. */
static gb_status check_rounding(const gb_visit *visit)
{
    const gb_entity *self = &visit->self;
    return self->now + self->lookahead > self->now
               ? GB_OK
               : gb_visit_fail(visit, GB_ERR_INVALID_LOGICAL_TIME,
                               "the lookahead of %g is lost in rounding at such a time; use a "
                               "larger one, or a shorter run",
                               self->lookahead);
}

gb_status gb_visit_order(const gb_visit *visit, gb_parcel_type type, uint64_t target, double time,
                         const void *body, size_t size)
{
    if (target != visit->self.id.value && check_rounding(visit) != GB_OK) {
        return GB_ERR_INVALID_LOGICAL_TIME;
    }
    gb_parcel *parcel = begin_parcel(visit, time, size);
    if (!parcel) {
        return GB_ERR_NO_MEMORY;
    }
    parcel->target = target;
    parcel->outlet = (uint16_t)visit->resident->kind->number;
    parcel->priority = GB_ORDER_PRIORITY;
    parcel->type = (uint8_t)type;
    gb_copy_body(parcel->body, body, size);
    return dispatch(visit, parcel);
}

static gb_status check_data(const gb_visit *visit, const void *data, size_t size)
{
    if (size > GB_MAX_EVENT_BYTES) {
        return gb_visit_fail(
            visit, GB_ERR_LIMIT,
            "it sent or recorded %zu bytes at once, and the limit is %d; split them", size,
            GB_MAX_EVENT_BYTES);
    }
    if (size > 0 && !data) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it gave a size of %zu bytes, and no data; give both or neither",
                             size);
    }
    return GB_OK;
}

static gb_status check_place(const gb_visit *visit, const gb_box *place)
{
    const gb_space *space = &visit->process->engine->blueprint->space;
    if (space->dimensions == 0) {
        return gb_visit_fail(
            visit, GB_ERR_INVALID_ARGUMENT,
            "it gave a region or a place, but the scenario has no space; give one");
    }
    gb_error err;
    return gb_check_box(space, place, &err) == GB_OK
               ? GB_OK
               : gb_visit_fail(visit, err.code, "%s", err.message);
}

static gb_status check_delay(const gb_visit *visit, const gb_new_event *event)
{
    double now = visit->self.now;
    double lookahead = visit->self.lookahead;
    if (!(event->delay >= 0 && now + event->delay < INFINITY)) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it gave an event a delay of %g; give a finite one of 0 or more",
                             event->delay);
    }
    if (event->output != GB_TIMER && event->delay < lookahead) {
        return gb_visit_fail(visit, GB_ERR_INVALID_LOGICAL_TIME,
                             "it sent through '%s' with a delay of %s, which is less than the "
                             "lookahead of %s; use a longer delay, or a smaller lookahead",
                             visit->resident->kind->component->outputs[event->output],
                             gb_exact_digits(event->delay).text, gb_exact_digits(lookahead).text);
    }
    return event->output == GB_TIMER ? GB_OK : check_rounding(visit);
}

static gb_status check_route(const gb_visit *visit, const gb_new_event *event)
{
    const gb_kind *kind = visit->resident->kind;
    uint64_t to = event->to.value;
    if (event->output < GB_TIMER || event->output >= kind->output_count) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it sent through output %d, but the component '%s' has %d; give a "
                             "position in its outputs, from 0, or GB_TIMER",
                             event->output, kind->component->name, kind->output_count);
    }
    if (event->output == GB_TIMER && to != 0 && to != visit->self.id.value) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it set a timer for another entity; send through an output");
    }
    if (!gb_is_child_id(to) && to > visit->process->engine->blueprint->founders) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it addressed entity %" PRIu64 ", and the populations have %" PRIu64
                             "; use an id from gb_entity_population, a sender or a child",
                             to, visit->process->engine->blueprint->founders);
    }
    if (event->place && (to != 0 || event->output == GB_TIMER)) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it gave a place to an event that is not published; leave it out");
    }
    return event->place ? check_place(visit, event->place) : GB_OK;
}

static gb_status check_event(const gb_visit *visit, const gb_new_event *event)
{
    if (event->priority < -GB_MAX_PRIORITY || event->priority > GB_MAX_PRIORITY) {
        return gb_visit_fail(visit, GB_ERR_INVALID_ARGUMENT,
                             "it gave an event the priority %d; give one from %d to %d",
                             event->priority, -GB_MAX_PRIORITY, GB_MAX_PRIORITY);
    }
    gb_status status = check_route(visit, event);
    if (status == GB_OK) {
        status = check_delay(visit, event);
    }
    return status == GB_OK ? check_data(visit, event->data, event->size) : status;
}

static uint64_t seal(const gb_ticket *ticket, uint64_t sender, uint16_t label)
{
    return (gb_hash_bytes(sender ^ label, ticket->words, TICKET_SEAL * sizeof *ticket->words)
            << 16) |
           label;
}

static gb_ticket ticket_for(const gb_parcel *parcel)
{
    gb_ticket ticket = {{gb_bits_of_time(parcel->time), parcel->serial, parcel->target}};
    uint16_t label = (uint16_t)(parcel->type << 8 | (uint8_t)parcel->priority);
    ticket.words[TICKET_SEAL] = seal(&ticket, parcel->sender, label);
    return ticket;
}

gb_status gb_service_send(gb_entity *self, const gb_new_event *event)
{
    const gb_visit *visit = (const gb_visit *)self;
    gb_status status = visit->is_last ? GB_ERR_INVALID_STATE : check_event(visit, event);
    if (status != GB_OK) {
        return status;
    }
    const gb_space *space = &visit->process->engine->blueprint->space;
    size_t place_bytes = event->place ? gb_place_bytes(space) : 0;
    gb_parcel *parcel = begin_parcel(visit, self->now + event->delay, place_bytes + event->size);
    if (!parcel) {
        return GB_ERR_NO_MEMORY;
    }
    bool is_timer = event->output == GB_TIMER;
    parcel->target = is_timer ? self->id.value : event->to.value;
    parcel->outlet = is_timer ? GB_TIMER_OUTLET
                              : (uint16_t)(visit->resident->kind->first_outlet + event->output);
    parcel->priority = (int8_t)event->priority;
    parcel->type = parcel->target ? GB_ADDRESSED : event->place ? GB_PLACED : GB_PUBLISHED;
    if (event->place) {
        memset(parcel->body, 0, place_bytes);
        memcpy(parcel->body, event->place->range, space->dimensions * sizeof(gb_range));
    }
    gb_copy_body(parcel->body + place_bytes, event->data, event->size);
    if (event->ticket) {
        *event->ticket = ticket_for(parcel);
    }
    return dispatch(visit, parcel);
}

gb_status gb_service_cancel(gb_entity *self, const gb_ticket *ticket)
{
    const gb_visit *visit = (const gb_visit *)self;
    const uint64_t *words = ticket->words;
    uint16_t label = (uint16_t)words[TICKET_SEAL];
    double time;
    memcpy(&time, &words[TICKET_TIME], sizeof time);
    if (visit->is_last || words[TICKET_SERIAL] == 0) {
        return visit->is_last ? GB_ERR_INVALID_STATE : GB_OK;
    }
    if (words[TICKET_SEAL] != seal(ticket, self->id.value, label)) {
        return gb_visit_fail(
            visit, GB_ERR_INVALID_ARGUMENT,
            "it cancelled with a ticket that is not its own; use one from its sends");
    }
    if (time < self->now) {
        return GB_OK;
    }
    if (words[TICKET_TARGET] != self->id.value && time < self->now + self->lookahead) {
        return gb_visit_fail(visit, GB_ERR_INVALID_LOGICAL_TIME,
                             "it cancelled an event at time %s, which is less than the "
                             "lookahead of %s away; cancel sooner, or use a smaller lookahead",
                             gb_exact_digits(time).text, gb_exact_digits(self->lookahead).text);
    }
    gb_parcel *parcel = begin_parcel(visit, time, 0);
    if (!parcel) {
        return GB_ERR_NO_MEMORY;
    }
    parcel->serial = words[TICKET_SERIAL] - 1;
    parcel->target = words[TICKET_TARGET];
    parcel->outlet = GB_TIMER_OUTLET;
    parcel->priority = (int8_t)(uint8_t)label;
    parcel->type = (uint8_t)(label >> 8);
    return dispatch(visit, parcel);
}

gb_status gb_service_set_region(gb_entity *self, const gb_box *region)
{
    const gb_visit *visit = (const gb_visit *)self;
    const gb_engine *engine = visit->process->engine;
    gb_status status = visit->is_last ? GB_ERR_INVALID_STATE
                       : region       ? check_place(visit, region)
                                      : GB_OK;
    if (status != GB_OK) {
        return status;
    }
    double time = engine->is_starting ? 0 : self->now + self->lookahead + self->lookahead;
    size_t size = region ? engine->blueprint->space.dimensions * sizeof(gb_range) : 0;
    return gb_visit_order(visit, GB_SET_REGION, self->id.value, time, region, size);
}

gb_status gb_service_record(gb_entity *self, const void *data, size_t size)
{
    const gb_visit *visit = (const gb_visit *)self;
    gb_status status = check_data(visit, data, size);
    if (status != GB_OK || !visit->process->engine->plan.options->on_record) {
        return status;
    }
    return gb_visit_order(visit, GB_RECORD, self->id.value, self->now, data, size);
}
