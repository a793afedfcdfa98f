/* What an adapter is made of. */
#ifndef GB_EXECUTOR_ADAPTER_PARTS_H
#define GB_EXECUTOR_ADAPTER_PARTS_H

#include "executor/adapter/adapter.h"
#include "executor/adapter/meeting.h"
#include "executor/adapter/pace.h"

struct gb_adapter {
    gb_rti_link link;
    gb_classes classes;
    gb_crew crew;
    gb_meeting meeting;
    gb_event_inbox inbox;
    gb_pace pace;

    uint64_t losses_before; /* The connection's, as the run began. */
    uint64_t working_ns;
    uint64_t woke_ns; /* When the first message or grant of this wait came, or 0. */
};

/* Their context is the adapter. */
extern const gb_callbacks gb_adapter_callbacks;

#endif
