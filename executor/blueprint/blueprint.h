/* A scenario as it has been described: components, ports, populations and wires. It does not change
 * while a run is started, so all threads read it. One of all zeros is empty. */
#ifndef GB_EXECUTOR_BLUEPRINT_BLUEPRINT_H
#define GB_EXECUTOR_BLUEPRINT_BLUEPRINT_H

#include "base/array.h"
#include "base/names.h"
#include "guardband/executor.h"

#define GB_MAX_COMPONENTS 1024
#define GB_MAX_PORTS 256 /* Inputs of one component, and likewise its outputs. */
#define GB_MAX_OUTLETS 16384
#define GB_MAX_POPULATIONS 100000
#define GB_MAX_PORT_NAME_BYTES 200

/* In a kind's table of inputs. */
#define GB_NO_INPUT (-2)
#define GB_IGNORED (-3)

#define GB_TIMER_OUTLET 0

/* A component, as this executor knows it. */
typedef struct gb_kind {
    const gb_component *component;
    uint32_t number;
    uint16_t input_count;
    uint16_t output_count;
    uint16_t first_outlet; /* Its outputs have consecutive ones. */
    bool can_save;
    GB_ARRAY(uint32_t) ignored; /* The numbers of kinds. */
    int16_t *input_of;          /* By outlet. */
} gb_kind;

/* Where an event comes from: a timer, one output of one component, or a federate that is no
 * executor. Those have one outlet for each name of a port. */
typedef struct gb_outlet {
    const char *port;
    const gb_kind *sender;               /* Or NULL. */
    GB_ARRAY(const gb_kind *) listeners; /* That hear what is published through it. */
} gb_outlet;

typedef struct gb_cohort {
    const char *name;
    const gb_kind *kind;
    gb_entity_range ids;
    gb_entity_parameter *parameters;
    const void *argument;
    bool is_pinned;
    uint32_t rank;
} gb_cohort;

/* A wire, by numbers. */
typedef struct gb_coupling {
    uint64_t from;
    uint64_t to;
    uint16_t outlet;
    uint16_t input;
} gb_coupling;

/* Which of the executors that share a scenario this is. */
typedef struct gb_share {
    uint32_t rank;
    uint32_t executors;
} gb_share;

typedef struct gb_blueprint {
    gb_space space; /* It may have no dimensions. */
    GB_ARRAY(gb_kind *) kinds;
    GB_ARRAY(void *) libraries;
    GB_ARRAY(gb_cohort) cohorts; /* The populations, in the order of their ids. */
    gb_name_map cohort_names;    /* Their positions. */
    GB_ARRAY(gb_coupling) couplings;
    uint64_t founders; /* Entities of all populations. Their ids are 1 to this. */
    uint32_t outputs;  /* Of all kinds. */

    /* These, and each kind's input_of, are set by gb_blueprint_settle. */
    double lookahead;
    GB_ARRAY(gb_outlet) outlets;
} gb_blueprint;

/* Each changes nothing if it fails. */
gb_status gb_blueprint_add_component(gb_blueprint *blueprint, const gb_component *component,
                                     gb_error *err);
gb_status gb_blueprint_load(gb_blueprint *blueprint, const char *path, gb_error *err);
gb_status gb_blueprint_ignore(gb_blueprint *blueprint, const char *listener, const char *sender,
                              gb_error *err);
gb_status gb_blueprint_add_population(gb_blueprint *blueprint, const gb_population *population,
                                      gb_entity_range *out, gb_error *err);
gb_status gb_blueprint_wire(gb_blueprint *blueprint, const gb_wire *wire, gb_error *err);

/* Before each run: connects the ports, and chooses the lookahead unless it is given. */
gb_status gb_blueprint_settle(gb_blueprint *blueprint, double lookahead, gb_share share,
                              gb_error *err);

void gb_blueprint_free(gb_blueprint *blueprint);

/* These fail with a message that lists what there is. */
gb_status gb_blueprint_find_kind(const gb_blueprint *blueprint, const char *name, gb_kind **out,
                                 gb_error *err);
gb_status gb_blueprint_find_cohort(const gb_blueprint *blueprint, const char *name,
                                   const gb_cohort **out, gb_error *err);
gb_status gb_kind_check_parameters(const gb_kind *kind, const gb_entity_parameter *parameters,
                                   gb_error *err);
gb_status gb_couple(const gb_wire *wire, const gb_kind *from, const gb_kind *to, gb_coupling *out,
                    gb_error *err);

/* The outlet through which federates that are no executors send to a port: GB_TIMER_OUTLET if no
 * component has such an input or output. */
uint16_t gb_blueprint_foreign_outlet(const gb_blueprint *blueprint, const char *port);

/* NULL for an entity that is in no population. */
const gb_cohort *gb_blueprint_cohort_of(const gb_blueprint *blueprint, uint64_t entity);

/* The entities of a population that one executor has. */
gb_entity_range gb_cohort_share(const gb_cohort *cohort, gb_share share);

/* The executor that has one of its entities. */
uint32_t gb_cohort_rank_of(const gb_cohort *cohort, uint64_t entity, uint32_t executors);

/* For people: "clerk[3]", or "clerk" if it is alone, and "#" and its id in hexadecimal for a child.
 */
typedef struct gb_entity_name {
    char text[GB_MAX_PORT_NAME_BYTES + 24];
} gb_entity_name;

gb_entity_name gb_blueprint_name_entity(const gb_blueprint *blueprint, uint64_t entity);

/* Between the blueprint's own files. */
gb_status gb_check_word(const char *owner, const char *word, gb_error *err);
gb_status gb_kind_count_ports(gb_kind *kind, uint32_t outputs_before, gb_error *err);
bool gb_kind_ignores(const gb_kind *listener, const gb_kind *sender);
void gb_blueprint_keep_kinds(gb_blueprint *blueprint, size_t count);
gb_status gb_blueprint_connect(gb_blueprint *blueprint, gb_error *err);
void gb_blueprint_disconnect(gb_blueprint *blueprint);

/* A child's id has the top bit, and is a hash of its parent's. */
static inline bool gb_is_child_id(uint64_t entity)
{
    return entity >> 63;
}

#endif
