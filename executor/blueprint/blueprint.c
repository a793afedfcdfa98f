#include "executor/blueprint/blueprint.h"

#include <dlfcn.h>
#include <inttypes.h>

#include "base/error.h"

gb_status gb_blueprint_wire(gb_blueprint *blueprint, const gb_wire *wire, gb_error *err)
{
    if (!wire) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "the wire is NULL; pass one");
    }
    const gb_cohort *from = gb_blueprint_cohort_of(blueprint, wire->from.value);
    const gb_cohort *to = gb_blueprint_cohort_of(blueprint, wire->to.value);
    if (!from || !to) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "a wire ends at entity %" PRIu64 ", which is in no population; use an id "
                       "from gb_executor_add_population",
                       from ? wire->to.value : wire->from.value);
    }
    gb_coupling coupling;
    gb_status status = gb_couple(wire, from->kind, to->kind, &coupling, err);
    return status != GB_OK || GB_PUSH(&blueprint->couplings, coupling) ? status
                                                                       : gb_fail_no_memory(err);
}

/* 0 if no component gives one. */
static double least_lookahead(const gb_blueprint *blueprint)
{
    double least = 0;
    GB_EACH (gb_kind *, kind, &blueprint->kinds) {
        double own = (*kind)->component->lookahead;
        least = own > 0 && (least == 0 || own < least) ? own : least;
    }
    return least;
}

gb_status gb_blueprint_settle(gb_blueprint *blueprint, double lookahead, gb_share share,
                              gb_error *err)
{
    if (blueprint->cohorts.count == 0) {
        return gb_fail(err, GB_ERR_INVALID_STATE, "the scenario has no entities; add a population");
    }
    GB_EACH (const gb_cohort, cohort, &blueprint->cohorts) {
        if (cohort->is_pinned && share.executors > 1 && cohort->rank >= share.executors) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "the population '%s' belongs to executor %" PRIu32
                           ", and they run from 0 to %" PRIu32 "; move it, or run more",
                           cohort->name, cohort->rank, share.executors - 1);
        }
    }
    blueprint->lookahead = lookahead > 0 ? lookahead : least_lookahead(blueprint);
    if (blueprint->lookahead == 0) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "neither the scenario nor a component has a lookahead; give the least delay "
                       "of an event from one entity to another");
    }
    return gb_blueprint_connect(blueprint, err);
}

void gb_blueprint_free(gb_blueprint *blueprint)
{
    gb_blueprint_disconnect(blueprint);
    gb_blueprint_keep_kinds(blueprint, 0);
    GB_EACH (gb_cohort, cohort, &blueprint->cohorts) {
        free(cohort->parameters);
    }
    GB_EACH (void *, library, &blueprint->libraries) {
        dlclose(*library);
    }
    gb_name_map_free(&blueprint->cohort_names);
    GB_ARRAY_FREE(&blueprint->kinds);
    GB_ARRAY_FREE(&blueprint->libraries);
    GB_ARRAY_FREE(&blueprint->cohorts);
    GB_ARRAY_FREE(&blueprint->couplings);
}
