/* Gathers the Entity State PDUs of a capture into a trace, in one pass that other readers of the
 * same datagrams may share. docs/captures.md has the rules. */
#ifndef GB_SCENARIOS_DIS_COLLECTOR_H
#define GB_SCENARIOS_DIS_COLLECTOR_H

#include "netsim/capture/packet.h"
#include "scenarios/trace/options.h"
#include "scenarios/trace/trace.h"
#include "table/source.h"

typedef struct gb_dis_collector gb_dis_collector;

/* The options must outlast it. NULL when memory runs out. */
gb_dis_collector *gb_dis_collector_create(const gb_trace_options *options);
void gb_dis_collector_destroy(gb_dis_collector *collector); /* Accepts NULL. */

/* Takes any datagram, and says whether it was DIS. Failures wait for gb_dis_collector_finish. */
bool gb_dis_collector_add(gb_dis_collector *collector, const gb_packet *packet);

/* Whether any datagram so far was DIS. */
bool gb_dis_collector_has_dis(const gb_dis_collector *collector);

/* Call it once. Errors and warnings go to the source. GB_ERR_INVALID_INPUT without a position or
 * without --range. On GB_OK the caller frees *out, to which --nodes has been applied; otherwise it
 * is empty. */
gb_status gb_dis_collector_finish(gb_dis_collector *collector, const gb_source *source,
                                  gb_trace *out);

#endif
