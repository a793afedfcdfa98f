#include "scenarios/run/simulated.h"

#include "netsim/faults.h"
#include "scenarios/run/output.h"

/* How much later a datagram can come, if it is reordered or is a second copy. */
#define STRAGGLE_NS (10 * GB_MILLISECOND)

static uint64_t to_ns(double milliseconds)
{
    return gb_seconds_after(0, milliseconds / 1000);
}

gb_status gb_simulate_network(gb_netsim_options options, const gb_run_faults *asked,
                              gb_netsim **out, gb_error *err)
{
    options.latency_ns = to_ns(asked->latency_ms);
    const gb_netsim_faults faults = {.loss = asked->burst_length ? 0 : asked->loss,
                                     .burst_loss = asked->burst_length ? asked->loss : 0,
                                     .burst_length = asked->burst_length,
                                     .jitter_ns = to_ns(asked->jitter_ms),
                                     .reordering = asked->reordering,
                                     .duplication = asked->duplication,
                                     .straggle_ns = STRAGGLE_NS,
                                     .join_delay_ns = to_ns(asked->join_delay_ms)};
    gb_status status = gb_netsim_create(&options, out, err);
    return status == GB_OK && gb_has_faults(asked) ? gb_netsim_set_faults(*out, &faults, err)
                                                   : status;
}

gb_status gb_start_tap(gb_run_options *options, gb_netsim *net, gb_tap **out, gb_error *err)
{
    if (!options->capture_path) {
        options->node.recording = GB_OFF;
        return GB_OK;
    }
    int fd;
    const gb_status status = gb_output_open_empty(options->capture_path, &fd, err);
    return status == GB_OK ? gb_tap_open(net, fd, options->capture_path, out, err) : status;
}

gb_status gb_end_tap(gb_tap *tap, gb_status outcome, gb_run_result *result, gb_error *err)
{
    if (!tap) {
        return outcome;
    }
    result->has_capture = true;
    const gb_status status = gb_tap_close(tap, &result->capture, outcome == GB_OK ? err : NULL);
    return outcome == GB_OK ? status : outcome;
}

uint64_t gb_longest_passage_ns(const gb_run_faults *faults)
{
    return to_ns(faults->latency_ms + faults->jitter_ms) +
           (faults->reordering > 0 ? STRAGGLE_NS : 0);
}
