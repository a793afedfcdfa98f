#include "cli/conditions.h"

#include "base/clock.h"

gb_sentence gb_describe_script(const gb_script *script)
{
    gb_sentence words = {""};
    gb_append(&words, "%s on %s, %s in %s", gb_count_of(script->senders, "entity", "entities").text,
              gb_count_of(script->nodes.count, "node", "nodes").text,
              gb_count_of(script->updates, "update", "updates").text,
              gb_duration(gb_seconds(gb_script_span_ns(script))).text);
    return words;
}

static void append_fault(gb_sentence *words, const char *name, double amount, const char *unit)
{
    if (amount > 0) {
        gb_append(words, ", %s %g%s", name, amount, unit);
    }
}

gb_sentence gb_describe_network(const gb_run_options *options, double speedup)
{
    const gb_run_faults *faults = &options->faults;
    gb_sentence words = {""};
    gb_append(&words, "%s", options->network->name);
    append_fault(&words, "speedup", speedup, "");
    if (options->network->is_simulated) {
        gb_append(&words, ", latency %g ms, loss %g%%", faults->latency_ms, 100 * faults->loss);
    } else {
        append_fault(&words, "latency", faults->latency_ms, " ms");
        append_fault(&words, "loss", 100 * faults->loss, "%");
    }
    append_fault(&words, "in bursts of", faults->burst_length, "");
    append_fault(&words, "jitter", faults->jitter_ms, " ms");
    append_fault(&words, "reordering", 100 * faults->reordering, "%");
    append_fault(&words, "duplication", 100 * faults->duplication, "%");
    append_fault(&words, "join delay", faults->join_delay_ms, " ms");
    append_fault(&words, "with", (double)faults->outage_count,
                 faults->outage_count == 1 ? " outage" : " outages");
    return words;
}

double gb_pace_of(const gb_run_options *options)
{
    return options->network->is_simulated ? 0 : options->speedup;
}

gb_sentence gb_describe_transport(const gb_run_options *options)
{
    gb_sentence words = {""};
    gb_append(&words, "%s%s", gb_transport_name(options->node.transport),
              options->uses_rti ? ", through the RTI" : "");
    return words;
}
