/* What the Time Warp helper's files share.
 *
 * Only the inbox needs the connection's lock. The model is always called without it. */
#ifndef GB_RTI_CORE_WARP_WARP_H
#define GB_RTI_CORE_WARP_WARP_H

#include <stdalign.h>
#include <stddef.h>

#include "base/queue.h"
#include "rti-core/federate/invocation.h"

typedef enum gb_event_kind {
    GB_OWN_EVENT,
    GB_INTERACTION_EVENT,
    GB_REFLECTION_EVENT,
    GB_REMOVAL_EVENT,
    GB_RETRACTION_EVENT, /* Only in the inbox. */
} gb_event_kind;

/* A message that an event has sent. */
typedef struct gb_warp_send {
    gb_instant cause; /* The event's time. */
    gb_retraction_handle handle;
    struct gb_warp_send *namesake; /* The next in doubt with the same hash. */
    bool is_confirmed;             /* It was in doubt, and has been sent once more. */
    size_t size;
    uint8_t likeness[]; /* All that the send depended on. */
} gb_warp_send;

typedef struct gb_warp_entry {
    gb_instant time;
    gb_event_kind kind;
    uint64_t subject; /* An instance or a class. */
    gb_federate_handle producer;
    gb_timestamp stamp;
    bool has_run;
    bool is_cancelled;
    bool cuts_short; /* A removal that is earlier than a reflection of its instance. */

    /* Once it has run. */
    void *saved; /* The state before it, or NULL. */
    GB_ARRAY(struct gb_warp_entry *) scheduled;
    GB_ARRAY(gb_warp_send *) sends;
    gb_buffer outputs;

    size_t content_size;
    size_t tag_size;
    alignas(max_align_t) uint8_t bytes[]; /* The content, and then the tag. */
} gb_warp_entry;

typedef GB_ARRAY(gb_warp_entry *) gb_warp_entries;

struct gb_time_warp {
    gb_federate *federate;
    gb_time_warp_options model;
    gb_time_type time_type;
    gb_instant lookahead;
    gb_instant optimism;
    gb_time_warp_counters counters;
    gb_error failure; /* It cannot go on, unless the code is GB_OK. */

    gb_warp_entries inbox;
    gb_buffer inbox_scratch;
    gb_warp_entries taken; /* From the inbox. */

    gb_heap pending;
    gb_map by_message;                 /* Events that may be retracted. */
    GB_QUEUE(gb_warp_entry *) history; /* Those that have run. The first has a saved state. */
    size_t committed;                  /* Of those. */
    uint32_t since_save;
    gb_bound certain; /* Nothing below this can change. */
    bool has_stepped;
    bool is_stepping;

    gb_warp_entry *running;
    bool is_coasting; /* It runs again only to rebuild the state. */

    /* What undone events sent. Most of it will be sent again, and then need not be retracted. */
    gb_heap doubtful;
    gb_map doubtful_by_hash;

    gb_buffer scratch;
    GB_ARRAY(gb_attribute_value) attribute_values;
    GB_ARRAY(gb_parameter_value) parameter_values;
};

static inline bool gb_warp_allocated(gb_time_warp *warp, bool worked)
{
    if (!worked && warp->failure.code == GB_OK) {
        (void)gb_fail_no_memory(&warp->failure);
    }
    return worked;
}

/* events.c */

/* NULL when memory runs out. */
gb_warp_entry *gb_new_event(gb_event_kind kind, gb_instant time, gb_bytes tag, gb_bytes content);
void gb_free_event(gb_time_warp *warp, gb_warp_entry *event);
bool gb_runs_before(const void *first, const void *second);
uint64_t gb_event_key(const gb_warp_entry *event);

/* With the lock. False if the callback is the application's. */
bool gb_warp_intercept(gb_time_warp *warp, const gb_invocation *invocation);

void gb_handle_event(gb_time_warp *warp, gb_warp_entry *event);

/* history.c */

/* Adds what was taken from the inbox, and rolls back as far as that needs. */
void gb_absorb_taken(gb_time_warp *warp);

/* GB_NO_INSTANT if there is none. */
gb_instant gb_next_event_time(gb_time_warp *warp);
gb_instant gb_first_uncommitted_time(const gb_time_warp *warp);

void gb_run_next_event(gb_time_warp *warp);
void gb_commit_certain(gb_time_warp *warp);
void gb_free_events(gb_time_warp *warp);

/* effects.c */

void gb_doubt_sends(gb_time_warp *warp, gb_warp_entry *undone);

/* Retracts what is still in doubt from events before this time. */
void gb_retract_doubtful(gb_time_warp *warp, gb_instant before);

#endif
