/* The virtual network's event loop. */
#include "netsim/virtual.h"

#include "base/error.h"
#include "base/numbers.h"
#include "netsim/path.h"

/* With no latency, cores that answer each other for ever would stop the clock. */
#define MAX_DEPTH 10000

#define STREAM_TIMEOUT_NS (10 * GB_SECOND)
#define ETHERNET_BYTES (1500 - GB_IP_UDP_HEADER_BYTES)

gb_status gb_netsim_create(const gb_netsim_options *options, gb_netsim **out, gb_error *err)
{
    *out = NULL;
    uint32_t datagram_bytes = options->datagram_bytes ? options->datagram_bytes : ETHERNET_BYTES;
    if (datagram_bytes < GB_MIN_DATAGRAM_BYTES || datagram_bytes > GB_MAX_DATAGRAM_BYTES) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "datagrams cannot be of %u bytes; give %d to %d", datagram_bytes,
                       GB_MIN_DATAGRAM_BYTES, GB_MAX_DATAGRAM_BYTES);
    }
    gb_netsim *net = calloc(1, sizeof *net);
    if (!net) {
        return gb_fail_no_memory(err);
    }
    net->options = *options;
    net->rng.state = gb_mix(options->seed);
    net->options.datagram_bytes = datagram_bytes;
    net->options.stream_timeout_ns =
        options->stream_timeout_ns ? options->stream_timeout_ns : STREAM_TIMEOUT_NS;
    net->alarm.due_ns = GB_NEVER;
    gb_status status = gb_netsim_set_faults(net, &(gb_netsim_faults){.loss = options->loss}, err);
    if (status != GB_OK) {
        free(net);
        return status;
    }
    net->has_faults = options->loss > 0 || options->intercept;
    *out = net;
    return GB_OK;
}

void gb_netsim_destroy(gb_netsim *net)
{
    if (!net) {
        return;
    }
    GB_EACH (gb_host *, host, &net->hosts) {
        gb_host_destroy(*host);
    }
    GB_ARRAY_FREE(&net->hosts);
    GB_ARRAY_FREE(&net->touched);
    GB_ARRAY_FREE(&net->receivers);
    gb_timers_free(&net->deadlines);
    gb_timers_free(&net->held_until);
    gb_slots_free(&net->held);
    gb_transit_queue_free(&net->in_flight);
    gb_streams_free(&net->streams);
    gb_group_table_free(&net->groups);
    free(net);
}

static inline void receive(gb_host *host, const gb_transit *datagram)
{
    gb_host_take(host, &(gb_host_input){GB_INPUT_DATAGRAM, datagram->sender, datagram->bytes,
                                        datagram->size});
}

static inline void reach(gb_host *host, const gb_transit *datagram)
{
    if (gb_host_is_gone(host)) {
        host->unicasts_missed++;
    } else if (!host->net->has_faults || gb_path_passes(host, datagram)) {
        receive(host, datagram);
    }
}

static void arrive(gb_netsim *net, const gb_transit *datagram)
{
    net->depth = (uint16_t)(datagram->depth + 1);
    net->is_lost_for_all = net->has_faults && gb_path_loses_for_all(net);
    if (datagram->depth == MAX_DEPTH) {
        gb_host_breach(gb_netsim_host(net, datagram->sender), "is in an exchange that never ends");
    } else if (!datagram->is_multicast) {
        if (datagram->destination < net->hosts.count) {
            reach(gb_netsim_host(net, datagram->destination), datagram);
        }
    } else if (gb_group_table_copy_members(&net->groups, datagram->destination, &net->receivers)) {
        GB_EACH (const uint32_t, member, &net->receivers) {
            if (*member != datagram->sender) {
                reach(gb_netsim_host(net, *member), datagram);
            }
        }
    } else {
        gb_netsim_out_of_memory(net);
    }
    net->depth = 0;
}

/* False if none is due by until_ns. */
static bool release_held_copy(gb_netsim *net, uint64_t until_ns)
{
    uint32_t slot;
    const gb_transit *copy = gb_path_take_held(net, until_ns, &slot);
    if (!copy) {
        return false;
    }
    net->now_ns = copy->arrival_ns;
    receive(gb_netsim_host(net, copy->destination), copy);
    gb_path_release(net, slot);
    return true;
}

static void step(gb_host *host)
{
    host->deadline_ns = GB_NEVER;
    if (host->state == GB_HOST_WAKING) {
        gb_host_wake(host);
        return;
    }
    const gb_machine *machine = &host->program.machine;
    machine->step(machine->self, host->net->now_ns);
    gb_host_note_run(host);
    if (host->deadline_ns <= host->net->now_ns) {
        gb_host_breach(host, "was still due after a step");
    }
}

static inline uint64_t bystander_due_ns(const gb_netsim *net)
{
    const gb_bystander *bystander = &net->bystander;
    return bystander->deadline_ns ? bystander->deadline_ns(bystander->self) : GB_NEVER;
}

/* What is due first of all but datagrams, which must be due now. */
static void run_timer(gb_netsim *net)
{
    uint32_t host;
    if (gb_timers_next_ns(&net->streams.due) <= net->now_ns) {
        gb_streams_run_next(net);
    } else if (gb_timers_take_due(&net->deadlines, net->now_ns, &host)) {
        step(gb_netsim_host(net, host));
    } else if (bystander_due_ns(net) <= net->now_ns) {
        net->bystander.step(net->bystander.self, net->now_ns);
    } else {
        net->alarm.due_ns = GB_NEVER;
        net->alarm.ring(net->alarm.context);
    }
}

/* False when nothing is due by until_ns. */
static bool run_next_event(gb_netsim *net, uint64_t until_ns)
{
    const gb_transit *datagram = gb_transit_queue_front(&net->in_flight);
    uint64_t timer_ns = GB_MIN(gb_timers_next_ns(&net->deadlines), net->alarm.due_ns);
    timer_ns = GB_MIN(timer_ns, gb_timers_next_ns(&net->streams.due));
    timer_ns = GB_MIN(timer_ns, bystander_due_ns(net));
    timer_ns = GB_MAX(timer_ns, net->now_ns);
    uint64_t limit_ns = GB_MIN(timer_ns, until_ns);
    bool is_arriving = datagram && datagram->arrival_ns <= limit_ns;
    if (net->has_faults && release_held_copy(net, is_arriving ? datagram->arrival_ns : limit_ns)) {
        return true;
    }
    if (is_arriving) {
        net->now_ns = datagram->arrival_ns;
        gb_transit_queue_pop(&net->in_flight);
        arrive(net, datagram);
        return true;
    }
    if (timer_ns > until_ns || timer_ns == GB_NEVER) {
        return false;
    }
    net->now_ns = timer_ns;
    run_timer(net);
    return true;
}

/* Stops early, at the end of an instant in which anything ran, once *is_enough. */
static gb_status run(gb_netsim *net, uint64_t until_ns, const bool *is_enough, gb_error *err)
{
    GB_EACH (const uint32_t, number, &net->touched) {
        gb_host *host = gb_netsim_host(net, *number);
        host->is_touched = false;
        gb_host_follow_deadline(host);
    }
    net->touched.count = 0;

    until_ns = GB_MAX(until_ns, net->now_ns);
    while (net->failure.code == GB_OK && run_next_event(net, until_ns)) {
        if (*is_enough) {
            until_ns = net->now_ns;
        }
    }
    net->now_ns = until_ns;
    if (net->failure.code != GB_OK && err) {
        *err = net->failure;
    }
    return net->failure.code;
}

gb_status gb_netsim_run_until(gb_netsim *net, uint64_t until_ns, gb_error *err)
{
    return run(net, until_ns, &(bool){false}, err);
}

gb_status gb_netsim_run_next(gb_netsim *net, uint64_t until_ns, gb_error *err)
{
    return run(net, until_ns, &(bool){true}, err);
}

gb_status gb_host_await(gb_host *host, uint64_t until_ns, gb_error *err)
{
    host->has_run = false;
    return run(host->net, until_ns, &host->has_run, err);
}

void gb_netsim_set_alarm(gb_netsim *net, gb_netsim_alarm alarm)
{
    net->alarm = alarm;
}

gb_status gb_netsim_settle(gb_netsim *net, gb_error *err)
{
    return gb_netsim_run_until(net, net->now_ns, err);
}

uint64_t gb_netsim_now_ns(const gb_netsim *net)
{
    return net->now_ns;
}

const gb_netsim_counters *gb_netsim_get_counters(const gb_netsim *net)
{
    return &net->counters;
}
