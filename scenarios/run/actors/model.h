/* The object model of a run as a federation: a class for each topic, with one attribute that has
 * all the dimensions. */
#ifndef GB_SCENARIOS_RUN_ACTORS_MODEL_H
#define GB_SCENARIOS_RUN_ACTORS_MODEL_H

#include "guardband/rti.h"
#include "scenarios/script/script.h"

typedef struct gb_model_class {
    gb_object_class_handle handle;
    gb_attribute_handle row;
} gb_model_class;

typedef struct gb_run_model {
    gb_model_class *classes; /* By the topic's place in the script. */
    gb_dimension_handle dimensions[GB_MAX_DIMENSIONS];
} gb_run_model;

/* Joins the run's federation, and first creates it if need be, with the given transport for topics
 * that have none. Then publishes the attributes. *federate stays NULL unless the join succeeded.
 * Whatever the outcome, the caller frees *out, which starts as all zeros. */
gb_status gb_model_join(gb_rti *rti, const gb_script *script, gb_transport transport,
                        const gb_join_options *options, gb_federate **federate, gb_run_model *out,
                        gb_error *err);
void gb_model_free(gb_run_model *model);

#endif
