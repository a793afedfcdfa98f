#include "ddm/recording/sweeps.h"

#include "base/numbers.h"

#define PERIOD_NS GB_SECOND
#define LEAST_PERIOD_NS (GB_SECOND / 4)
#define AFTER_MEETING_NS (50 * GB_MILLISECOND)

enum {
    OPENING_SWEEPS = 2,
    PERIODS_PER_FULL_SWEEP = 3,
    GROUPS_PER_MILLISECOND = 32,
};

static bool is_under_way(const gb_sweeps *sweeps)
{
    return sweeps->next_group < sweeps->end_group;
}

uint64_t gb_sweeps_deadline_ns(const gb_sweeps *sweeps)
{
    return is_under_way(sweeps) ? sweeps->resume_ns : sweeps->next_ns;
}

bool gb_sweeps_is_due(const gb_sweeps *sweeps, uint64_t now_ns)
{
    return !is_under_way(sweeps) && sweeps->next_ns <= now_ns;
}

void gb_sweeps_begin(gb_sweeps *sweeps, uint64_t now_ns, bool has_outsiders)
{
    const bool covers_all = sweeps->wants_all || sweeps->count < OPENING_SWEEPS ||
                            (has_outsiders && sweeps->count % PERIODS_PER_FULL_SWEEP == 0);
    sweeps->count++;
    sweeps->wants_all = false;
    sweeps->began_ns = sweeps->resume_ns = now_ns;
    sweeps->next_ns = now_ns + (sweeps->count < OPENING_SWEEPS ? LEAST_PERIOD_NS : PERIOD_NS);
    sweeps->next_group = 0;
    sweeps->end_group = covers_all ? sweeps->groups : GB_MIN(sweeps->groups, 1);
}

bool gb_sweeps_take(gb_sweeps *sweeps, uint64_t now_ns, gb_group *group)
{
    if (!is_under_way(sweeps) || sweeps->resume_ns > now_ns) {
        return false;
    }
    *group = sweeps->next_group++;
    if (sweeps->next_group % GROUPS_PER_MILLISECOND == 0 || !is_under_way(sweeps)) {
        sweeps->resume_ns = now_ns + GB_MILLISECOND;
        sweeps->next_ns = GB_MAX(sweeps->next_ns, sweeps->resume_ns);
    }
    return true;
}

void gb_sweeps_met(gb_sweeps *sweeps, uint64_t now_ns, bool is_outsider)
{
    const uint64_t soon_ns = GB_MAX(now_ns + AFTER_MEETING_NS, sweeps->began_ns + LEAST_PERIOD_NS);
    sweeps->wants_all |= is_outsider;
    sweeps->next_ns = GB_MIN(sweeps->next_ns, soon_ns);
}
