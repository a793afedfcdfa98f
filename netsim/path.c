#include "netsim/path.h"

#include "base/numbers.h"

static bool happens(gb_netsim *net, double chance)
{
    return chance > 0 && gb_rng_between(&net->rng, 0, 1) < chance;
}

static uint64_t delay_up_to(gb_netsim *net, uint64_t most_ns)
{
    return most_ns ? 1 + gb_rng_below(&net->rng, most_ns) : 0;
}

static bool is_cut_off(const gb_host *receiver, const gb_transit *datagram)
{
    const gb_netsim *net = receiver->net;
    const gb_host_faults *sender = &net->hosts.items[datagram->sender]->faults;
    if (sender->side != receiver->faults.side) {
        return true;
    }
    if (!datagram->is_multicast) {
        return false;
    }
    const gb_map_entry *join = gb_map_find(&receiver->slow_joins, datagram->destination);
    return sender->multicast_out_is_cut || receiver->faults.multicast_in_is_cut ||
           (join && net->now_ns < join->number);
}

/* Gilbert's model: two states, one of which loses everything. */
static bool is_in_burst(gb_host *receiver)
{
    gb_netsim *net = receiver->net;
    double share = net->faults.burst_loss;
    if (share == 0) {
        return false;
    }
    double to_end = 1.0 / net->faults.burst_length;
    receiver->is_in_burst =
        receiver->is_in_burst ? !happens(net, to_end) : happens(net, to_end * share / (1 - share));
    return receiver->is_in_burst;
}

static bool is_intercepted(const gb_host *receiver, const gb_transit *datagram)
{
    const gb_netsim_options *options = &receiver->net->options;
    const gb_netsim_passage passage = {.sender = datagram->sender,
                                       .receiver = receiver->number,
                                       .is_multicast = datagram->is_multicast,
                                       .bytes = datagram->bytes,
                                       .size = datagram->size};
    return options->intercept && options->intercept(options->context, &passage);
}

static void hold(gb_host *receiver, const gb_transit *datagram, uint64_t until_ns)
{
    gb_netsim *net = receiver->net;
    uint32_t slot;
    gb_transit *copy = gb_slots_add(&net->held, sizeof *copy + datagram->size, &slot);
    if (!copy || !gb_timers_set(&net->held_until, slot, until_ns)) {
        gb_netsim_out_of_memory(net);
        return;
    }
    *copy = (gb_transit){.arrival_ns = until_ns,
                         .sender = datagram->sender,
                         .destination = receiver->number,
                         .size = datagram->size};
    memcpy(copy->bytes, datagram->bytes, datagram->size);
}

/* Held copies that are due at one instant come in any order, so each follows the last by 1 ns. */
static uint64_t turn_in_line(gb_host *receiver)
{
    gb_netsim *net = receiver->net;
    uint64_t turn_ns = net->now_ns + delay_up_to(net, net->faults.jitter_ns);
    turn_ns = GB_MAX(turn_ns, receiver->line_free_ns);
    if (turn_ns > net->now_ns) {
        receiver->line_free_ns = turn_ns + 1;
    }
    return turn_ns;
}

bool gb_path_passes(gb_host *receiver, const gb_transit *datagram)
{
    gb_netsim *net = receiver->net;
    const gb_netsim_faults *faults = &net->faults;
    if (is_cut_off(receiver, datagram)) {
        net->counters.datagrams_cut_off++;
        return false;
    }
    if (is_intercepted(receiver, datagram) || is_in_burst(receiver) || net->is_lost_for_all ||
        happens(net, faults->loss)) {
        net->counters.datagrams_lost++;
        return false;
    }
    uint64_t arrival_ns = turn_in_line(receiver);
    if (happens(net, faults->duplication)) {
        net->counters.datagrams_doubled++;
        hold(receiver, datagram, arrival_ns + delay_up_to(net, faults->straggle_ns));
    }
    if (happens(net, faults->reordering)) {
        arrival_ns += delay_up_to(net, faults->straggle_ns);
    }
    if (arrival_ns > net->now_ns) {
        hold(receiver, datagram, arrival_ns);
    }
    return arrival_ns == net->now_ns;
}

uint64_t gb_path_delay_ns(gb_netsim *net)
{
    return net->options.latency_ns + delay_up_to(net, net->faults.jitter_ns);
}

bool gb_path_passes_segment(const gb_host *sender, gb_host *receiver)
{
    gb_netsim *net = receiver->net;
    if (sender->faults.side != receiver->faults.side || receiver->state == GB_HOST_VANISHED) {
        return false;
    }
    return !is_in_burst(receiver) && !gb_path_loses_for_all(net) && !happens(net, net->faults.loss);
}

bool gb_path_loses_for_all(gb_netsim *net)
{
    return happens(net, net->faults.shared_loss);
}

const gb_transit *gb_path_take_held(gb_netsim *net, uint64_t until_ns, uint32_t *slot)
{
    return gb_timers_take_due(&net->held_until, until_ns, slot) ? net->held.blocks.items[*slot]
                                                                : NULL;
}

void gb_path_release(gb_netsim *net, uint32_t slot)
{
    gb_slots_remove(&net->held, slot);
}
