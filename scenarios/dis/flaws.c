#include "scenarios/dis/flaws.h"

#include <stdio.h>

static const struct {
    const char *what;
    const char *remedy;
} words[GB_DIS_FLAW_COUNT] = {
    [GB_DIS_PARTIAL_PDU] = {"a datagram ends in a partial PDU, which is skipped",
                            "check the buffer size of its sender or logger"},
    [GB_DIS_SHORT_STATE] = {"an Entity State PDU is too short to hold a state, and is skipped",
                            "check the length that its sender gives it"},
    [GB_DIS_NOT_ON_EARTH] = {"an entity's position is not near the earth, and is skipped",
                             "check that its sender gives geocentric metres"},
    [GB_DIS_CAME_BACK] = {"an entity that had expired reports again",
                          "if its heartbeat is that slow, raise --entity-timeout"},
};

void gb_dis_flaws_warn(const gb_dis_flaws *flaws, const gb_source *source)
{
    for (size_t flaw = 0; flaw < GB_DIS_FLAW_COUNT; flaw++) {
        const gb_row_count *seen = &flaws->of[flaw];
        char more[64] = "";
        if (seen->count > 1) {
            snprintf(more, sizeof more, " (%zu times, from this frame on)", seen->count);
        }
        if (seen->count > 0) {
            gb_source_warn(source, GB_WHOLE_FILE, "frame %zu: %s%s; %s", seen->first_line,
                           words[flaw].what, more, words[flaw].remedy);
        }
    }
}
