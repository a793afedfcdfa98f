/* Runs events through the Time Warp helper, which takes them back when it must. */
#include "scenarios/battle/federate/node.h"

#define PACE_NS (10 * GB_MILLISECOND) /* How often a node that keeps to the clock looks at it. */

static gb_status send(const gb_fight_node *node, const gb_fight_event *event,
                      const gb_battle_message *message, gb_error *err)
{
    const gb_tank_handles *tank;
    gb_status status = gb_presence_place(&node->presence, event, &tank, err);
    if (status != GB_OK) {
        return status;
    }
    gb_time time = gb_logical_time(node, event->time_ms);
    if (event->kind == GB_TANK_IS_SEEN) {
        return gb_time_warp_update(node->warp, tank->instance, message->attributes, GB_TANK_FIELDS,
                                   &message->tag, time, err);
    }
    return gb_time_warp_send(node->warp, node->presence.fom.shell, message->parameters,
                             GB_SHELL_FIELDS, &tank->aim, 1, &message->tag, time, err);
}

static void post(void *world, const gb_fight_event *event)
{
    gb_fight_node *node = world;
    gb_battle_message message;
    gb_encode_event(&node->presence.fom, event, &message);
    (void)gb_time_warp_schedule(node->warp, gb_logical_time(node, event->time_ms), &message.tag,
                                &(gb_bytes){event, sizeof *event}, gb_failure_of(node));
    if (event->kind != GB_TANK_TAKES_TURN) {
        (void)send(node, event, &message, gb_failure_of(node));
    }
}

static void record(void *world, const gb_deed *deed)
{
    gb_fight_node *node = world;
    (void)gb_time_warp_output(node->warp, deed, sizeof *deed, gb_failure_of(node));
}

static void commit(void *context, gb_time time, gb_bytes output)
{
    (void)time;
    gb_deed deed;
    memcpy(&deed, output.data, sizeof deed);
    gb_commit_deed(context, &deed);
}

static void handle(void *context, gb_time_warp *warp, const gb_warp_event *given)
{
    (void)warp;
    gb_fight_node *node = context;
    const gb_battle_fom *fom = &node->presence.fom;
    const gb_rules *rules = &node->fight->rules;
    gb_fight_event event;
    if (given->reflection) {
        (void)gb_decode_sight(fom, rules, given->reflection, &event, gb_failure_of(node));
    } else if (given->interaction) {
        (void)gb_decode_shell(fom, rules, given->interaction, &event, gb_failure_of(node));
    } else if (given->removal) {
        return;
    } else {
        event = *(const gb_fight_event *)given->data.data;
    }
    event.time_ms = gb_battle_ms(node, given->time);
    if (gb_is_sound(node)) {
        gb_platoon_handle(&node->platoon, &event);
    }
}

static void *save(void *context)
{
    const gb_platoon *platoon = &((const gb_fight_node *)context)->platoon;
    size_t size = platoon->count * sizeof *platoon->tanks;
    void *saved = malloc(size + 1);
    return saved ? memcpy(saved, platoon->tanks, size) : NULL;
}

static void restore(void *context, const void *saved)
{
    const gb_platoon *platoon = &((const gb_fight_node *)context)->platoon;
    memcpy(platoon->tanks, saved, platoon->count * sizeof *platoon->tanks);
}

void gb_begin_optimistically(gb_fight_node *node)
{
    gb_time_warp_options options = GB_TIME_WARP_OPTIONS_INIT;
    options.context = node;
    options.handle = handle;
    options.save = save;
    options.restore = restore;
    options.commit = commit;
    options.optimism = gb_integer_time(node->fight->optimism_ms);
    options.save_interval = 1 + node->platoon.count / 64; /* Large states are saved less often. */
    if (gb_time_warp_create(node->federate, &options, &node->warp, gb_failure_of(node)) == GB_OK) {
        node->platoon.post = post;
        node->platoon.record = record;
        gb_platoon_start(&node->platoon);
    }
}

/* The battle's end, or as much of it as the clock allows. */
static int64_t horizon_ms(const gb_fight_node *node, uint64_t now_ns)
{
    const gb_fight *fight = node->fight;
    if (gb_due_ns(node, fight->duration_ms) <= now_ns) {
        return fight->duration_ms;
    }
    uint64_t elapsed_ns = (now_ns - node->effort.began_ns) / PACE_NS * PACE_NS;
    return (int64_t)(1000 * gb_seconds(elapsed_ns) * fight->speedup);
}

void gb_advance_optimistically(gb_fight_node *node, gb_turn *turn)
{
    int64_t until_ms = horizon_ms(node, turn->now_ns);
    bool is_last = until_ms == node->fight->duration_ms;
    bool is_there = false;
    gb_error err;
    gb_status status =
        gb_time_warp_step(node->warp, gb_logical_time(node, until_ms), 0, &is_there, &err);
    if (status == GB_OK && !is_there) {
        turn->wake_ns = turn->now_ns;
    } else if (status != GB_OK && status != GB_TIMEOUT) {
        node->failure = gb_is_sound(node) ? err : node->failure;
    } else if (!is_last) {
        turn->wake_ns = turn->now_ns + PACE_NS;
    }
    turn->is_done = is_there && is_last;

    const gb_time_warp_counters *counters = gb_time_warp_get_counters(node->warp);
    node->effort.executed = counters->executed;
    node->effort.rollbacks = counters->rollbacks;
    node->effort.retractions = counters->retractions;
}
