/* Where a script's entities are, as its steps go by: the view for a map.
 *
 * An entity that is present has a latest step. That gives its node, and with gb_step_box and
 * gb_step_sensed_box the regions that its role says it has. */
#ifndef GB_SCENARIOS_SCRIPT_STAGE_H
#define GB_SCENARIOS_SCRIPT_STAGE_H

#include "scenarios/script/script.h"

typedef struct gb_stage {
    const gb_script *script;
    size_t steps_played;
    uint32_t *latest; /* By entity: its last step so far, or GB_NO_STEP while it is absent. */
} gb_stage;

/* Before the first step. False if memory is short. Either way the caller frees *out. */
bool gb_stage_init(const gb_script *script, gb_stage *out);
void gb_stage_free(gb_stage *stage); /* Accepts all zeros. */

/* Only goes forward, until so many steps are played. */
void gb_stage_play_steps(gb_stage *stage, size_t count);

#endif
