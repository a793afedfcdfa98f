/* Where a cost went. */
#ifndef GB_SCENARIOS_STUDY_SPENDING_H
#define GB_SCENARIOS_STUDY_SPENDING_H

#include "base/array.h"
#include "guardband/ddm.h"

typedef struct gb_spending {
    uint64_t data; /* Datagrams sent and received, like control. */
    uint64_t control;
    uint64_t memberships; /* Joins and leaves. */
    uint64_t ideal;       /* What an all-knowing network would have spent, all on data. */
} gb_spending;

static inline gb_spending gb_spending_of(const gb_counters *counters, uint64_t ideal)
{
    return (gb_spending){.data = counters->data_sent + counters->data_received,
                         .control = counters->control_sent + counters->control_received,
                         .memberships = counters->joins + counters->leaves,
                         .ideal = ideal};
}

static inline uint64_t gb_spending_total(const gb_spending *spent)
{
    return spent->data + spent->control + spent->memberships;
}

#endif
