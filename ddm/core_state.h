/* What core.c shares with the other files named core_*.c. */
#ifndef GB_DDM_CORE_STATE_H
#define GB_DDM_CORE_STATE_H

#include "ddm/arrival/past.h"
#include "ddm/recording/recorder.h"
#include "ddm/reliable/outgoing.h"
#include "ddm/topic_index.h"
#include "ddm/tracker.h"

struct gb_core {
    bool running;
    bool corked;
    gb_link link;
    gb_router router;
    gb_paths paths;
    gb_outgoing outgoing;
    gb_incoming incoming;
    gb_arrivals arrivals;
    gb_tracker tracker;

    gb_topic_index subscribed;
    gb_index_values matched;
    gb_past past;

    uint64_t region_serial;
    uint64_t sequence;
    uint8_t *update_buffer; /* Of the port's datagram size. */

    gb_recorder recorder;
};

/* These check that the node can take a call, and set its time. */
gb_status gb_core_begin_call(gb_core *core, uint64_t now_ns, gb_error *err);
gb_status gb_core_begin_call_on(gb_core *core, uint64_t now_ns, gb_region_kind kind,
                                uint64_t handle, gb_region **region, gb_error *err);

static inline void gb_core_note_reliable(gb_core *core, gb_topic topic)
{
    if (!gb_topics_carries_reliable(&core->link.topics, topic)) {
        gb_link_allocated(&core->link, gb_topics_note_reliable(&core->link.topics, topic));
        gb_router_refresh(&core->router);
    }
}

#endif
