#include "cli/stored.h"

#include "scenarios/tune/stored.h"

static gb_status take_baseline(gb_request *request, gb_error *err)
{
    gb_run_options today = {.node = GB_NODE_OPTIONS_INIT};
    today.node.settings_file = request->run.node.settings_file;
    today.node.environment = GB_OFF;
    const gb_status status = gb_take_stored_settings(&today, err);
    request->tune.baseline_kind = GB_BASELINE_CONFIGURED;
    request->tune.today = today.node;
    return status;
}

gb_status gb_request_take_stored(gb_request *request, gb_error *err)
{
    gb_node_options *node = &request->run.node;
    /* Such a node is on a real network, and is set up as any other program there. */
    const bool is_deployed = gb_request_has(request, "node");
    if (!node->settings_file && !is_deployed) {
        return GB_OK;
    }
    const gb_node_options given = *node;
    node->environment = is_deployed ? GB_ON : GB_OFF;
    node->groups = gb_request_has(request, "groups") ? node->groups : 0;
    if (!gb_request_has(request, "aru-period")) {
        request->run.aru_period_s = 0;
    }
    gb_status status = gb_take_stored_settings(&request->run, err);
    if (status == GB_OK && request->command->id == GB_TUNE) {
        node->filter = given.filter;
        node->band = given.band;
        node->cells = given.cells;
        status = take_baseline(request, err);
    }
    /* Any other run makes its own network, whatever interface or peers the file names. */
    node->settings_file = is_deployed ? node->settings_file : NULL;
    return status;
}
