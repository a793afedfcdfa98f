/* Reads a whole capture on two cores: one takes the frames apart while the other looks at them. */
#ifndef GB_NETSIM_CAPTURE_READ_AHEAD_H
#define GB_NETSIM_CAPTURE_READ_AHEAD_H

#include "netsim/capture/reading.h"

/* Shows the watcher all that gb_capture_next would give, in order and on the caller's thread. The
 * watcher must not use the reader. Where there is no thread to be had, it only takes longer. */
void gb_capture_read_ahead(gb_capture_reader *reader, gb_packet_watcher watcher);

#endif
