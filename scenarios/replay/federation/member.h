/* The replay's federate: its membership, its handles, its time, and its callbacks. */
#ifndef GB_SCENARIOS_REPLAY_FEDERATION_MEMBER_H
#define GB_SCENARIOS_REPLAY_FEDERATION_MEMBER_H

#include "guardband/rti.h"
#include "scenarios/replay/federation/outline.h"
#include "scenarios/replay/session.h"

typedef struct gb_replay_member {
    gb_replay_session *session;
    gb_federation_outline *outline;
    gb_rti *rti;
    gb_federate *federate;
    const char *federation;
    bool is_creator;

    /* By the recorded number. A federation that others have created may number things otherwise. */
    gb_fom_numbers classes[GB_CLASS_KINDS];
    gb_fom_numbers members[GB_CLASS_KINDS];
    gb_fom_numbers dimensions;

    bool is_regulating;
    bool is_waiting;         /* For a callback about time. */
    gb_instant time;         /* It may send from this on. */
    uint64_t ordered_passed; /* Its place among the outline's promises. */
    uint64_t too_late;       /* Messages that lost their order, since time had moved on. */

    gb_name_map reserved; /* The value is whether that worked. */
    GB_ARRAY(gb_attribute_handle) listed;
    gb_error failure; /* Within a callback. */

    gb_status (*provide)(void *context, const gb_instance_attributes *wanted, gb_error *err);
    void *context;
} gb_replay_member;

/* The session, the outline, provide and its context are set, and the rest is zeros. Creates the
 * federation if need be, joins, and publishes. It regulates if any message had timestamp order.
 * Close it also after a failure. */
gb_status gb_replay_member_open(gb_replay_member *member, gb_error *err);
void gb_replay_member_close(gb_replay_member *member);

/* Gives the name if it could be reserved, and otherwise NULL. */
gb_status gb_replay_reserve(gb_replay_member *member, const char *name, const char **out,
                            gb_error *err);

/* Puts the handles of recorded attributes in member->listed. False when memory runs out. */
bool gb_replay_list(gb_replay_member *member, const gb_set *attributes);

/* The order in which a message with a time can be sent now. */
gb_order gb_replay_order_for(gb_replay_member *member, const gb_stamp *stamp);

static inline uint32_t gb_replay_class(const gb_replay_member *member, gb_topic topic)
{
    return member->classes[gb_topic_kind(topic)].items[gb_topic_class(topic)];
}

static inline gb_time gb_replay_time(const gb_replay_member *member, gb_instant instant)
{
    return gb_time_from_instant(member->outline->time_type, instant);
}

#endif
