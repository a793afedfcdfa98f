/* Gathers the recordings in a capture into a script, in one pass that other readers of the same
 * datagrams may share. docs/inputs.md has the rules. */
#ifndef GB_SCENARIOS_RECORDING_COLLECTOR_H
#define GB_SCENARIOS_RECORDING_COLLECTOR_H

#include "netsim/capture/packet.h"
#include "scenarios/script/script.h"
#include "scenarios/trace/options.h"
#include "table/source.h"

/* How a recorded run was set up. */
typedef struct gb_recorded_settings {
    /* The filter and its settings, the groups, the transport and the time to settle. Its text is
     * static. */
    gb_node_options node;
    bool uses_rti;
} gb_recorded_settings;

typedef struct gb_recording_collector gb_recording_collector;

/* NULL when memory runs out. */
gb_recording_collector *gb_recording_collector_create(void);
void gb_recording_collector_destroy(gb_recording_collector *collector); /* Accepts NULL. */

/* Takes any datagram. Failures wait for gb_recording_collector_finish. */
void gb_recording_collector_add(gb_recording_collector *collector, const gb_packet *packet);

/* Says that no more datagrams come. Gives whether the capture is to be read as a recording: it has
 * one, and the options do not ask for the DIS beside it. True too after a failure. */
bool gb_recording_collector_close(gb_recording_collector *collector, bool has_dis,
                                  const gb_trace_options *options, const gb_source *source);

/* Call it once, after a close that gave true. Takes the run that the options name, or else the one
 * with the most updates. Errors and warnings go to the source. On GB_OK the caller frees *script.
 */
gb_status gb_recording_collector_finish(gb_recording_collector *collector,
                                        const gb_trace_options *options, const gb_source *source,
                                        gb_script *script, gb_recorded_settings *settings);

#endif
