/* When an asker asks whole groups, to find nodes that send nothing.
 *
 * A sweep of every group is dear, so it is made twice at the start, and later only while there are
 * nodes that the first group does not reach. The sweeps between cover that group alone. */
#ifndef GB_DDM_RECORDING_SWEEPS_H
#define GB_DDM_RECORDING_SWEEPS_H

#include "base/clock.h"
#include "ddm/port.h"

/* One of all zeros but for groups is due at once. */
typedef struct gb_sweeps {
    uint32_t groups;
    uint32_t count; /* That have begun. */
    bool wants_all; /* Of the next. */
    uint64_t began_ns;
    uint64_t next_ns;

    gb_group next_group; /* Of the one under way, which ends before end_group. */
    gb_group end_group;
    uint64_t resume_ns;
} gb_sweeps;

uint64_t gb_sweeps_deadline_ns(const gb_sweeps *sweeps);

bool gb_sweeps_is_due(const gb_sweeps *sweeps, uint64_t now_ns);
void gb_sweeps_begin(gb_sweeps *sweeps, uint64_t now_ns, bool has_outsiders);

/* Gives each group that is to be asked now. */
bool gb_sweeps_take(gb_sweeps *sweeps, uint64_t now_ns, gb_group *group);

/* Where one node has started, others may have. An outsider is one that is not in the first group.
 */
void gb_sweeps_met(gb_sweeps *sweeps, uint64_t now_ns, bool is_outsider);

#endif
