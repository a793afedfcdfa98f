/* Creates the populations, on the caller's thread. */
#include <math.h>

#include "executor/engine/visit.h"

/* Each process has a block of consecutive entities. */
static void choose_homes(gb_engine *engine)
{
    const gb_blueprint *blueprint = engine->blueprint;
    uint64_t count = 0;
    GB_EACH (const gb_cohort, cohort, &blueprint->cohorts) {
        count += gb_cohort_share(cohort, engine->plan.share).count;
    }
    for (uint64_t id = 0; id <= blueprint->founders; id++) {
        engine->homes[id] = GB_ELSEWHERE;
    }
    uint64_t placed = 0;
    GB_EACH (const gb_cohort, cohort, &blueprint->cohorts) {
        gb_entity_range own = gb_cohort_share(cohort, engine->plan.share);
        for (uint64_t i = 0; i < own.count && placed < count; i++) {
            engine->homes[own.first.value + i] = (uint16_t)(placed++ * engine->threads / count);
        }
    }
}

static void found(gb_engine *engine, const gb_cohort *cohort)
{
    gb_entity_range own = gb_cohort_share(cohort, engine->plan.share);
    for (uint64_t id = own.first.value; id < own.first.value + own.count; id++) {
        if (gb_first_failure(engine)) {
            return;
        }
        const gb_origin origin = {.parameters = cohort->parameters,
                                  .argument = cohort->argument,
                                  .index = id - cohort->ids.first.value};
        gb_create_entity(&engine->processes[engine->homes[id]], cohort->kind, id, &origin, NULL);
    }
}

static void wire(gb_engine *engine, const gb_coupling *coupling)
{
    gb_resident *to = engine->founders[coupling->to];
    if (to) {
        gb_process *home = &engine->processes[engine->homes[to->id]];
        gb_process_check_memory(home, gb_listeners_make_wire(&home->listeners, to, coupling));
    }
}

void gb_found_populations(gb_engine *engine)
{
    choose_homes(engine);
    engine->is_starting = true;
    GB_EACH (const gb_cohort, cohort, &engine->blueprint->cohorts) {
        found(engine, cohort);
    }
    engine->is_starting = false;
    GB_EACH (const gb_coupling, coupling, &engine->blueprint->couplings) {
        wire(engine, coupling);
    }
    for (uint32_t i = 0; i < engine->threads; i++) {
        gb_take_in(&engine->processes[i]);
    }
    for (uint32_t i = 0; i < engine->threads; i++) {
        gb_swap_lanes(&engine->processes[i]);
    }
}
