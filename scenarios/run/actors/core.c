#include "scenarios/run/actors/core.h"

#include <stdlib.h>

#include "base/error.h"

typedef struct core_actor {
    gb_netsim *net;
    uint32_t host;
} core_actor;

static gb_core *core_of(const core_actor *actor)
{
    return gb_netsim_core(actor->net, actor->host);
}

static uint64_t now_ns(const core_actor *actor)
{
    return gb_netsim_now_ns(actor->net);
}

static gb_status place(const core_actor *actor, gb_region_kind kind, const gb_script_topic *topic,
                       uint64_t *handle, const gb_box *box, gb_error *err)
{
    gb_core *core = core_of(actor);
    if (*handle) {
        return gb_core_move_region(core, now_ns(actor), kind, *handle, box, err);
    }
    gb_status status =
        topic->transport == GB_USUAL_TRANSPORT
            ? GB_OK
            : gb_core_set_transport(core, now_ns(actor), topic->number, topic->transport, err);
    return status == GB_OK
               ? gb_core_create_region(core, now_ns(actor), kind, topic->number, box, handle, err)
               : status;
}

static gb_status move(void *self, gb_played_entity *entity, const gb_box *sensed, const gb_box *own,
                      gb_error *err)
{
    gb_status status = GB_OK;
    if (sensed) {
        status = place(self, GB_SUBSCRIPTION, entity->topic, &entity->subscription, sensed, err);
    }
    if (own && status == GB_OK) {
        status = place(self, GB_UPDATE_REGION, entity->topic, &entity->region, own, err);
    }
    return status;
}

static gb_status remove_entity(void *self, const gb_played_entity *entity, gb_error *err)
{
    gb_core *core = core_of(self);
    gb_status status = GB_OK;
    if (entity->subscription) {
        status =
            gb_core_delete_region(core, now_ns(self), GB_SUBSCRIPTION, entity->subscription, err);
    }
    if (entity->region && status == GB_OK) {
        status = gb_core_delete_region(core, now_ns(self), GB_UPDATE_REGION, entity->region, err);
    }
    return status;
}

static gb_status send_update(void *self, const gb_played_entity *entity, const void *data,
                             const gb_send_form *form, gb_error *err)
{
    const gb_send_options options = gb_send_options_of(form);
    return gb_core_send(core_of(self), now_ns(self), entity->region, data, form->size, &options,
                        err);
}

static gb_status flush(void *self, gb_error *err)
{
    (void)err;
    return gb_core_flush(core_of(self), now_ns(self)) ? GB_OK : GB_TIMEOUT;
}

static gb_status listen_for(void *self, int32_t timeout_ms, gb_error *err)
{
    const core_actor *actor = self;
    return gb_netsim_run_until(actor->net, now_ns(actor) + (uint64_t)timeout_ms * GB_MILLISECOND,
                               err);
}

static gb_status leave(void *self, gb_error *err)
{
    const core_actor *actor = self;
    gb_status status = gb_netsim_leave(actor->net, actor->host, err);
    /* A notice tells of the second. */
    return status == GB_OK || status == GB_ERR_LOST ? gb_core_health(core_of(actor), err) : status;
}

static void count(void *self, gb_actor_figures *out)
{
    *out = (gb_actor_figures){.counters = *gb_core_counters(core_of(self))};
}

static const gb_actor_type core_type = {.move = move,
                                        .remove = remove_entity,
                                        .send = send_update,
                                        .flush = flush,
                                        .listen = listen_for,
                                        .leave = leave,
                                        .count = count,
                                        .destroy = free};

gb_status gb_core_actor_start(gb_netsim *net, const gb_node_options *options, gb_actor *out,
                              uint32_t *host, gb_error *err)
{
    core_actor *actor = malloc(sizeof *actor);
    gb_status status = actor ? gb_netsim_add(net, options, host, err) : gb_fail_no_memory(err);
    if (status != GB_OK) {
        free(actor);
        return status;
    }
    *actor = (core_actor){net, *host};
    *out = (gb_actor){&core_type, actor, gb_core_id(core_of(actor))};
    return GB_OK;
}
