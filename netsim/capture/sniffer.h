/* The frames of a network interface, through libpcap. */
#ifndef GB_NETSIM_CAPTURE_SNIFFER_H
#define GB_NETSIM_CAPTURE_SNIFFER_H

#include "netsim/capture/packet.h"

#define GB_EVERY_INTERFACE "any"

/* The longest that a frame waits in the kernel before it can be read. */
#define GB_SNIFFER_DELAY_MS 10

typedef struct gb_sniffer gb_sniffer;

bool gb_may_sniff(void);

/* The name must outlast the sniffer. GB_ERR_INVALID_ARGUMENT if there is no such interface. Without
 * the right to capture, the message says how to get it. */
gb_status gb_sniffer_open(const char *interface, gb_sniffer **out, gb_error *err);
void gb_sniffer_close(gb_sniffer *sniffer); /* Accepts NULL. */

/* In the language of pcap-filter(7). It also applies to the frames that already wait. */
gb_status gb_sniffer_set_filter(gb_sniffer *sniffer, const char *filter, gb_error *err);

uint32_t gb_sniffer_link_type(const gb_sniffer *sniffer);
int gb_sniffer_fd(const gb_sniffer *sniffer); /* Readable while frames wait. */

typedef void gb_frame_taker(void *context, const gb_frame *frame);

/* Hands over a bounded share of the frames that wait, and says whether there were any. */
gb_status gb_sniffer_read(gb_sniffer *sniffer, gb_frame_taker *take, void *context, bool *had_any,
                          gb_error *err);

/* Frames that passed the filter, and found the kernel's buffer full. */
uint64_t gb_sniffer_drops(gb_sniffer *sniffer);

#endif
