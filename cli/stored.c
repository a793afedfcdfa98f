#include "cli/stored.h"

#include "scenarios/tune/conditions.h"
#include "scenarios/tune/stored.h"

static gb_status take_baseline(gb_request *request, gb_error *err)
{
    gb_node_options *today = &request->tune.today;
    *today = (gb_node_options)GB_NODE_OPTIONS_INIT;
    today->settings_file = request->run.node.settings_file;
    today->environment = GB_OFF;
    request->tune.baseline_kind = GB_BASELINE_CONFIGURED;
    return gb_take_stored_settings(today, err);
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
    gb_status status = gb_take_stored_settings(node, err);
    node->aru_period_ms = gb_request_has(request, "aru-period") ? 0 : node->aru_period_ms;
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

gb_tune_options gb_request_tuning(const gb_request *request, const gb_run_input *input,
                                  gb_run_options *options)
{
    gb_tune_options how = request->tune;
    how.threads = request->threads;
    if (input->kind != GB_INPUT_RECORDING || gb_request_has(request, "config")) {
        return how;
    }
    how.baseline_kind = GB_BASELINE_RECORDED;
    how.today = input->recorded.node;
    gb_adopt_timers(&how.today, options);
    if (how.today.groups && !gb_request_has(request, "groups")) {
        options->node.groups = how.today.groups;
    }
    return how;
}
