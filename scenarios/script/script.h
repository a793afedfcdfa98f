/* What a run plays: nodes that come and leave, their regions, and their sends, in order of time.
 * A trace compiles to a script, and so does a recording.
 *
 * Steps with the same time make an instant. All else in an instant happens before its sends. */
#ifndef GB_SCENARIOS_SCRIPT_SCRIPT_H
#define GB_SCENARIOS_SCRIPT_SCRIPT_H

#include "base/clock.h"
#include "guardband/ddm.h"
#include "scenarios/trace/trace.h"

#define GB_SCRIPT_MAX_STEPS 2000000000
#define GB_SCRIPT_MAX_FORMS (1 << 24)
#define GB_NO_STEP UINT32_MAX

/* A played update starts with the number of its step, so a smaller one is padded. */
#define GB_LEAST_PAYLOAD_BYTES 4

/* Of a trace's exercise 0. The others follow it. */
#define GB_FIRST_EXERCISE_TOPIC 1U

/* Bits. Only GB_STEP_MOVE and GB_STEP_SEND go together. A node starts at its first step, and a
 * step with no bit does just that. */
typedef enum gb_step_action {
    GB_STEP_MOVE = 1,   /* Creates or moves the entity's regions, and takes it from another node. */
    GB_STEP_SEND = 2,   /* One update, through the entity's update region. */
    GB_STEP_REMOVE = 4, /* Deletes the entity's regions, until it moves again. */
    GB_STEP_LEAVE = 8,  /* The node's last step. Its entities have been removed. */
} gb_step_action;

#define GB_STEP_OF_ENTITY (GB_STEP_MOVE | GB_STEP_SEND | GB_STEP_REMOVE)

/* Each step of an entity also has a box, which is where the entity then is. */
typedef struct gb_step {
    uint64_t time_ns; /* From the first step. */
    uint32_t node;
    uint32_t entity;
    uint32_t reach;       /* How far the entity's subscription goes beyond its box. */
    uint32_t actions : 8; /* Of gb_step_action. */
    uint32_t form : 24;   /* Of a send: its place in the script's forms. */
} gb_step;

/* The regions that an entity has. A trace's entity has both, which move together. A recording
 * keeps regions apart, so each of them is an entity with just one. */
typedef struct gb_role {
    uint32_t topic; /* Its place in the script's topics. */
    bool sends;     /* Its box is an update region. */
    bool senses;    /* It has a subscription. */
} gb_role;

typedef struct gb_script_topic {
    gb_topic number;
    gb_transport transport; /* GB_USUAL_TRANSPORT for the run's. */
} gb_script_topic;

/* How an update is sent. */
typedef struct gb_send_form {
    uint32_t size;
    gb_transport transport; /* GB_USUAL_TRANSPORT for its topic's. */
    uint64_t key;
} gb_send_form;

/* It owns its arrays and names. One of all zeros is empty; any other has a step. */
typedef struct gb_script {
    gb_space space;
    bool is_in_metres; /* If not, the unit of the space is the application's. */
    int32_t origin[2]; /* The position of the space's corner, in a trace. */
    int64_t start_ms;  /* The first step's time, on the input's own clock. */

    GB_ARRAY(gb_step) steps;
    GB_ARRAY(gb_range) ranges; /* The steps' boxes in turn, with a range for each dimension. */
    GB_ARRAY(gb_script_topic) topics;
    GB_ARRAY(gb_send_form) forms;
    GB_ARRAY(gb_role) roles; /* By entity. */
    gb_names entities;       /* UTF-8 */
    gb_names nodes;

    size_t updates; /* Steps that send. */
    size_t senders; /* Entities that have an update region. These are a result's `entities`. */
} gb_script;

/* A row becomes a step that moves and sends, and a departure one that removes. The space is the
 * bounding box of the positions, one unit to the metre. On GB_OK the caller frees *out; otherwise
 * it is empty. */
gb_status gb_script_from_trace(const gb_trace *trace, gb_script *out, gb_error *err);

/* A row for each send. A script that came from a trace gives an equivalent trace. Of any other,
 * a row has the middle of the update region in the first two dimensions, and the range of a
 * subscription of its node that lies around it; such a trace may have unused names, and two rows
 * for an entity in a millisecond. On GB_OK the caller frees *out. */
gb_status gb_script_to_trace(const gb_script *script, gb_trace *out, gb_error *err);

void gb_script_free(gb_script *script);

static inline const gb_role *gb_step_role(const gb_script *script, size_t step)
{
    return &script->roles.items[script->steps.items[step].entity];
}

/* A step's time on the input's own clock. */
static inline int64_t gb_step_time_ms(const gb_script *script, size_t step)
{
    return script->start_ms + (int64_t)(script->steps.items[step].time_ns / GB_MILLISECOND);
}

/* The box of a step, in place. */
static inline const gb_range *gb_step_ranges(const gb_script *script, size_t step)
{
    return script->ranges.items + step * script->space.dimensions;
}

/* One range of the entity's subscription after a step: its box and reach, clipped to the space. */
gb_range gb_step_sensed_range(const gb_script *script, size_t step, size_t dimension);

/* The entity's update region after a step, and its subscription. */
gb_box gb_step_box(const gb_script *script, size_t step);
gb_box gb_step_sensed_box(const gb_script *script, size_t step);

/* Whether the subscription that one step places takes in the update that another sends. */
bool gb_step_senses(const gb_script *script, size_t sensor, size_t update);

/* The first step after the instant of the given one. */
size_t gb_instant_end(const gb_script *script, size_t step);

/* The last step's time. */
uint64_t gb_script_span_ns(const gb_script *script);

/* True if some update is reliable, in a run whose own transport is given. */
bool gb_script_is_reliable(const gb_script *script, gb_transport transport);

#endif
