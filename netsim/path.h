/* The last stretch of a datagram's way, to one receiver, where faults act. */
#ifndef GB_NETSIM_PATH_H
#define GB_NETSIM_PATH_H

#include "netsim/network.h"

/* Loses the datagram, holds copies of it back, or returns true: it arrives now. */
bool gb_path_passes(gb_host *receiver, const gb_transit *datagram);

/* For streams: draws a segment's time on the way, and whether it gets through now. */
uint64_t gb_path_delay_ns(gb_netsim *net);
bool gb_path_passes_segment(const gb_host *sender, gb_host *receiver);

/* Draws whether nobody is to get the datagram that is arriving. */
bool gb_path_loses_for_all(gb_netsim *net);

/* The copy that is due first, with its receiver as its destination, or NULL if none is due by
 * until_ns. It stays until gb_path_release. */
const gb_transit *gb_path_take_held(gb_netsim *net, uint64_t until_ns, uint32_t *slot);
void gb_path_release(gb_netsim *net, uint32_t slot);

#endif
