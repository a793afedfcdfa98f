/* Joining the federation, and leaving it. */
#include <math.h>
#include <stdio.h>

#include "executor/adapter/fingerprint.h"
#include "executor/adapter/module.h"
#include "executor/adapter/parts.h"

/* The last executor of an earlier run may destroy the federation between a creation and a join. */
#define JOIN_ATTEMPTS 8

static gb_status create_and_join(gb_adapter *adapter, const gb_fom_file *module, gb_error *err)
{
    const gb_executor_federation *federation = adapter->link.federation;
    gb_federation_options creation = GB_FEDERATION_OPTIONS_INIT;
    creation.modules = module;
    creation.module_count = 1;
    const gb_status status =
        gb_create_federation_execution(federation->rti, federation->name, &creation, err);
    if (status != GB_OK && status != GB_ERR_FEDERATION_EXECUTION_ALREADY_EXISTS) {
        return status;
    }
    gb_join_options options = GB_JOIN_OPTIONS_INIT;
    options.name = federation->federate;
    options.type = "guardband executor";
    options.callbacks = &gb_adapter_callbacks;
    options.context = adapter;
    options.modules = module;
    options.module_count = 1;
    return gb_join_federation_execution(federation->rti, federation->name, &options,
                                        &adapter->link.federate, err);
}

static void explain_refusal(gb_adapter *adapter, const gb_error *cause)
{
    gb_rti_link *link = &adapter->link;
    if (cause->code == GB_ERR_FEDERATE_NAME_ALREADY_IN_USE) {
        gb_error_set(&link->failure, cause->code,
                     "the federation '%.100s' has a federate named '%.100s' already; give each "
                     "executor a rank and a name of its own, or, if a run is under way there, use "
                     "another federation",
                     link->federation->name, link->federation->federate);
    } else if (cause->code == GB_ERR_INCONSISTENT_FDD) {
        gb_error_set(&link->failure, cause->code,
                     "this scenario's classes do not fit the federation '%.100s'; give all "
                     "executors the same space, or use another federation (%.250s)",
                     link->federation->name, cause->message);
    } else {
        link->failure = *cause;
    }
}

static void join(gb_adapter *adapter)
{
    gb_rti_link *link = &adapter->link;
    gb_ports *ports = &adapter->classes.ports;
    const gb_share share = link->plan->share;
    char *text = gb_ports_gather(ports, link->blueprint, share)
                     ? gb_write_executor_module(ports, &link->blueprint->space, share.executors)
                     : NULL;
    if (!gb_has_memory(link, text)) {
        return;
    }
    const gb_fom_file module = {"the executor's module", text, strlen(text)};
    gb_error cause;
    gb_status status = GB_ERR_FEDERATION_EXECUTION_DOES_NOT_EXIST;
    for (int i = 0; i < JOIN_ATTEMPTS && status == GB_ERR_FEDERATION_EXECUTION_DOES_NOT_EXIST;
         i++) {
        status = create_and_join(adapter, &module, &cause);
    }
    free(text);
    if (status != GB_OK) {
        explain_refusal(adapter, &cause);
    }
}

/* Another's module may have chosen otherwise. */
static void settle_terms(gb_rti_link *link)
{
    gb_time now = {0};
    gb_query_logical_time(link->federate, &now, gb_first_failure(link));
    if (now.type != GB_FLOAT64_TIME) {
        gb_error_set(gb_first_failure(link), GB_ERR_INVALID_LOGICAL_TIME,
                     "the federation '%.100s' has HLAinteger64Time, and an executor needs "
                     "HLAfloat64Time; create it with that, or let an executor create it",
                     link->federation->name);
    }
    gb_set_automatic_resign_directive(link->federate, GB_CANCEL_THEN_DELETE_THEN_DIVEST,
                                      gb_first_failure(link));
    gb_enable_switch(link->federate, GB_CONVEY_REGION_DESIGNATOR_SETS, gb_first_failure(link));
}

static void assemble(gb_adapter *adapter)
{
    gb_rti_link *link = &adapter->link;
    const gb_classes *classes = &adapter->classes;
    adapter->classes.link = link;
    adapter->crew =
        (gb_crew){.link = link,
                  .fingerprint = gb_fingerprint_run(link->plan, link->federation->federates),
                  .horizon = INFINITY};
    adapter->meeting.crew = &adapter->crew;
    adapter->inbox = (gb_event_inbox){.classes = classes, .crew = &adapter->crew};
    adapter->pace = (gb_pace){.link = link,
                              .inbox = &adapter->inbox,
                              .outbox = {.classes = classes, .instances = {.classes = classes}},
                              .lookouts = {.classes = classes}};
}

/* The others hear of this executor only once its first regions are committed. */
static void declare(gb_adapter *adapter)
{
    gb_rti_link *link = &adapter->link;
    settle_terms(link);
    if (gb_is_sound(link)) {
        gb_classes_declare(&adapter->classes);
    }
    if (gb_is_sound(link)) {
        gb_lookouts_open(&adapter->pace.lookouts);
        gb_pace_take_exports(&adapter->pace);
        gb_crew_open(&adapter->crew);
    }
    if (gb_is_sound(link)) {
        gb_meeting_advance(&adapter->meeting);
    }
}

gb_status gb_adapter_open(const gb_executor_federation *federation, const gb_engine_plan *plan,
                          gb_engine *engine, gb_adapter **out, gb_error *err)
{
    *out = NULL;
    gb_adapter *adapter = calloc(1, sizeof *adapter);
    if (!adapter) {
        return gb_fail_no_memory(err);
    }
    adapter->link = (gb_rti_link){
        .federation = federation, .plan = plan, .blueprint = plan->blueprint, .engine = engine};
    assemble(adapter);
    join(adapter);
    if (gb_is_sound(&adapter->link)) {
        declare(adapter);
    }
    const gb_status status = gb_report_failure(&adapter->link, err);
    if (status == GB_OK) {
        *out = adapter;
    } else {
        gb_adapter_close(adapter, NULL);
    }
    return status;
}

/* The federation goes with its last federate, so the next run may have another space. */
static gb_status leave(gb_adapter *adapter, gb_error *err)
{
    const gb_rti_link *link = &adapter->link;
    const gb_status said = adapter->crew.own.value
                               ? gb_crew_say_farewell(&adapter->crew, adapter->pace.promised, err)
                               : GB_OK;
    const gb_status resigned = gb_resign_federation_execution(
        link->federate, GB_CANCEL_THEN_DELETE_THEN_DIVEST, said == GB_OK ? err : NULL);
    gb_destroy_federation_execution(link->federation->rti, link->federation->name, NULL);
    return said == GB_OK ? resigned : said;
}

gb_status gb_adapter_close(gb_adapter *adapter, gb_error *err)
{
    if (!adapter) {
        return GB_OK;
    }
    gb_status status = GB_OK;
    if (adapter->link.federate) {
        status = leave(adapter, err);
        gb_disable_callbacks(adapter->link.federate, NULL); /* In case it could not resign. */
    }
    gb_pace_free(&adapter->pace);
    gb_event_inbox_free(&adapter->inbox);
    gb_crew_free(&adapter->crew);
    gb_classes_free(&adapter->classes);
    free(adapter);
    return status;
}
