/* Who the other executors are, from their arrival to their departure.
 *
 * Each has an instance of Guardband.Executor. Its name holds the rank, its attribute is an
 * introduction, and its removal shows that the executor has gone. */
#ifndef GB_EXECUTOR_ADAPTER_CREW_H
#define GB_EXECUTOR_ADAPTER_CREW_H

#include "base/map.h"
#include "executor/adapter/link.h"

typedef struct gb_colleague {
    gb_object_instance_handle instance;
    uint32_t rank;
    bool is_partner; /* It has introduced itself as a part of this run. */
} gb_colleague;

typedef enum gb_run_stage {
    GB_GATHERING,     /* Executors come and go. */
    GB_ENABLING_TIME, /* From here on, the partners are fixed. */
    GB_MEETING,
    GB_UNDER_WAY
} gb_run_stage;

typedef struct gb_crew {
    gb_rti_link *link;
    uint64_t fingerprint;
    gb_run_stage stage;
    gb_map colleagues; /* By federate. Also those of an earlier run, that have yet to leave. */
    uint32_t partners;
    uint32_t newest_partner; /* The greatest federate handle in the run, once it is fixed. */

    gb_object_class_handle class;
    gb_attribute_handle introduction;
    gb_object_instance_handle own;
    bool is_rank_reserved;
    bool owes_introduction;

    /* Events from this time on may be missing, since an executor has left. Or INFINITY. */
    double horizon;
    uint32_t leaver;
    bool has_leaver_crashed;
} gb_crew;

/* Takes the rank, and introduces this executor. It evokes callbacks. */
void gb_crew_open(gb_crew *crew);
void gb_crew_refuse_rank(gb_crew *crew);
void gb_crew_free(gb_crew *crew);

static inline gb_colleague *gb_crew_find(const gb_crew *crew, gb_federate_handle federate)
{
    return gb_map_pointer(&crew->colleagues, federate.value);
}

/* All executors of this run are here, and no others. */
bool gb_crew_is_complete(const gb_crew *crew);
void gb_crew_fix_partners(gb_crew *crew);

/* What the RTI tells. Those that give false have found that it is not for the crew. */
void gb_crew_discover(gb_crew *crew, const gb_object_discovery *discovery);
bool gb_crew_reflect(gb_crew *crew, const gb_reflection *reflection);
void gb_crew_remove(gb_crew *crew, const gb_object_removal *removal, double granted);
void gb_crew_hear_point(gb_crew *crew, const char *label, gb_bytes tag, double granted);

/* After callbacks. One answer serves all who have come, since each goes to all. */
void gb_crew_answer_newcomers(gb_crew *crew);

/* Says that every event before the time has been sent, and that no more will be. */
gb_status gb_crew_say_farewell(gb_crew *crew, double time, gb_error *err);

/* The run cannot pass the horizon. */
void gb_crew_fail_at_horizon(gb_crew *crew);

#endif
