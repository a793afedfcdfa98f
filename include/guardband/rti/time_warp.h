/* Time Warp: a federate's part in optimistic time management.
 *
 * The model is an event handler, and a way to save and restore its state. The helper runs events
 * before they are safe. When a message comes late or is retracted, it restores an earlier state and
 * runs them again, and retracts what they sent unless they send the same once more. What can no
 * longer change is committed, and its memory is freed.
 *
 * So a handler must depend only on the state and the event, and must act on the world only through
 * the calls here, or by setting and committing regions before it uses them. One thread uses a
 * helper at a time. */
#ifndef GUARDBAND_RTI_TIME_WARP_H
#define GUARDBAND_RTI_TIME_WARP_H

#include "guardband/rti/time.h"

typedef struct gb_time_warp gb_time_warp;

/* Events run in the order of their times, then of their tags as bytes, and then of their content.
 * The library owns an event until the handler returns, and may add fields at the end. */
typedef struct gb_warp_event {
    gb_time time;
    gb_bytes tag;

    /* At most one of these is set. Their regions are not conveyed. */
    const gb_reflection *reflection;
    const gb_interaction *interaction;
    const gb_object_removal *removal;

    gb_bytes data; /* Of an event that the model scheduled for itself. Aligned for any type. */
} gb_warp_event;

typedef struct gb_time_warp_options {
    uint32_t struct_size;   /* Set by GB_TIME_WARP_OPTIONS_INIT. */
    uint32_t save_interval; /* The state is saved before one event in so many. Default 1. */
    void *context;

    /* A failure of any of the calls below from within it ends the run. */
    void (*handle)(void *context, gb_time_warp *warp, const gb_warp_event *event);

    void *(*save)(void *context); /* NULL when memory runs out. */
    void (*restore)(void *context, const void *saved);
    void (*discard)(void *context, void *saved); /* Default: free. */

    /* Takes each output once its event is certain, in the events' order. May be NULL. */
    void (*commit)(void *context, gb_time time, gb_bytes output);

    /* Events run up to so far past the time that is certain. Required. */
    gb_time optimism;
} gb_time_warp_options;
#define GB_TIME_WARP_OPTIONS_INIT GB_SIZED_INIT(gb_time_warp_options)

/* The federate regulates, is constrained, has no request pending, and uses GB_EVOKED. Until the
 * helper is destroyed it has a standing request, and its timestamp-order messages become events.
 * Its other callbacks come as before. On GB_OK the caller owns *out. */
GB_API gb_status gb_time_warp_create(gb_federate *federate, const gb_time_warp_options *options,
                                     gb_time_warp **out, gb_error *err);

/* Before the disconnect, and not from within a step. Events that have not been committed are
 * dropped, and what they sent stands. Accepts NULL. */
GB_API void gb_time_warp_destroy(gb_time_warp *warp);

/* Evokes the federate's callbacks, and runs one event up to `until`. If there is none that may run,
 * it waits up to timeout_ms, and then gives GB_TIMEOUT. It sets *is_done, and gives GB_OK, once all
 * events up to `until` are committed. A later call may give a later time. */
GB_API gb_status gb_time_warp_step(gb_time_warp *warp, gb_time until, int32_t timeout_ms,
                                   bool *is_done, gb_error *err);

/* Steps until it is done. */
GB_API gb_status gb_time_warp_run(gb_time_warp *warp, gb_time until, gb_error *err);

/* An event for the model itself: from a handler, one that runs after the present event, or else one
 * before the first step. tag and data may be NULL. */
GB_API gb_status gb_time_warp_schedule(gb_time_warp *warp, gb_time time, const gb_bytes *tag,
                                       const gb_bytes *data, gb_error *err);

/* For handlers. What is sent must have timestamp order, and a time later than the event's plus the
 * lookahead. With no regions, an interaction goes through the default region. */
GB_API gb_status gb_time_warp_update(gb_time_warp *warp, gb_object_instance_handle instance,
                                     const gb_attribute_value *values, size_t count,
                                     const gb_bytes *tag, gb_time time, gb_error *err);
GB_API gb_status gb_time_warp_send(gb_time_warp *warp,
                                   gb_interaction_class_handle interaction_class,
                                   const gb_parameter_value *values, size_t value_count,
                                   const gb_region_handle *regions, size_t region_count,
                                   const gb_bytes *tag, gb_time time, gb_error *err);
GB_API gb_status gb_time_warp_output(gb_time_warp *warp, const void *data, size_t size,
                                     gb_error *err);

/* The library owns this, and may add fields at the end. */
typedef struct gb_time_warp_counters {
    uint64_t executed; /* Events run, again or not. */
    uint64_t committed;
    uint64_t rollbacks;
    uint64_t retractions; /* Of messages that this federate sent. */
} gb_time_warp_counters;

/* Valid until the helper is destroyed. */
GB_API const gb_time_warp_counters *gb_time_warp_get_counters(const gb_time_warp *warp);

#endif
