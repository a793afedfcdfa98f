#include "batch/swarm/space.h"

#include <math.h>

#include "batch/swarm/swarm.h"

static uint64_t levels_of(const gb_param *param)
{
    switch (param->kind) {
    case GB_PARAM_INTEGER:
        return (uint64_t)(param->high - param->low) + 1;
    case GB_PARAM_CHOICE:
        return param->choices.count;
    default:
        return 0;
    }
}

static gb_status find_axes(gb_swarm_space *space, gb_error *err)
{
    for (uint32_t p = 0; p < space->params.count; p++) {
        const gb_param *param = &space->params.items[p];
        if (param->kind == GB_PARAM_NORMAL && !isfinite(param->high - param->low)) {
            return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                           "a swarm searches within bounds, and '%s' has none; give them, as in "
                           "--param %s=LOW:HIGH",
                           param->name, param->name);
        }
        if (levels_of(param) != 1) {
            space->levels[space->axes++] = levels_of(param);
        }
    }
    if (space->axes == 0) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "the swarm has nothing to vary; give a parameter with its bounds, as in "
                       "--param band=10:2000");
    }
    if (space->axes > GB_SWARM_MAX_AXES) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "a swarm varies at most %d parameters, not %zu; fix the others, as in "
                       "--param NAME=VALUE",
                       GB_SWARM_MAX_AXES, space->axes);
    }
    return GB_OK;
}

gb_status gb_swarm_space_parse(const gb_words *params, gb_swarm_space *out, gb_error *err)
{
    *out = (gb_swarm_space){0};
    gb_status status = gb_params_parse(params, &out->params, err);
    if (status != GB_OK) {
        return status;
    }
    const size_t room = (size_t)out->params.count + 1;
    out->levels = calloc(room, sizeof *out->levels);
    out->digits = calloc(room, sizeof *out->digits);
    out->values = calloc(room, sizeof *out->values);
    return out->levels && out->digits && out->values ? find_axes(out, err) : gb_fail_no_memory(err);
}

void gb_swarm_space_free(gb_swarm_space *space)
{
    gb_params_free(&space->params);
    free(space->levels);
    free(space->digits);
    free(space->values);
}

const char *const *gb_swarm_space_values(gb_swarm_space *space, const double *point)
{
    for (uint32_t p = 0; p < space->params.count; p++) {
        const gb_param *param = &space->params.items[p];
        const double share = levels_of(param) == 1 ? 0 : *point++;
        space->values[p] = gb_param_at(param, share, &space->digits[p]);
    }
    return space->values;
}
