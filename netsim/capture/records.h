/* The frames of a pcap or pcapng file, one at a time.
 *
 * libpcap's own reader refuses a pcapng file whose interfaces differ in link type or snapshot
 * length, and tells neither a frame's interface nor the drops. So the formats are read here. */
#ifndef GB_NETSIM_CAPTURE_RECORDS_H
#define GB_NETSIM_CAPTURE_RECORDS_H

#include <stdio.h>

#include "base/array.h"
#include "netsim/capture/packet.h"

#define GB_PCAP_MICROSECONDS_MAGIC UINT32_C(0xa1b2c3d4)
#define GB_PCAP_NANOSECONDS_MAGIC UINT32_C(0xa1b23c4d)
#define GB_PCAP_MAJOR_VERSION 2
#define GB_PCAP_MINOR_VERSION 4
#define GB_PCAP_FILE_HEADER_BYTES 24
#define GB_PCAP_RECORD_HEADER_BYTES 16

#define GB_CAPTURE_MAGIC_BYTES 4
#define GB_CAPTURE_MAX_INTERFACES 65536

typedef enum gb_capture_format {
    GB_FORMAT_UNKNOWN,
    GB_FORMAT_PCAP,
    GB_FORMAT_PCAPNG
} gb_capture_format;

typedef enum gb_records_state {
    GB_RECORDS_OPEN,
    GB_RECORDS_ENDED,
    GB_RECORDS_CUT_OFF,
    GB_RECORDS_DAMAGED,
    GB_RECORDS_UNREADABLE,
} gb_records_state;

typedef struct gb_capture_interface {
    uint32_t link_type;
    uint32_t snapshot_bytes;
    uint64_t ticks_per_second;
    int64_t offset_s;
    uint64_t drops_between_frames; /* The file may give drops in both ways. */
    uint64_t drops_in_statistics;
} gb_capture_interface;

typedef struct gb_records {
    FILE *stream;
    gb_capture_format format;
    gb_records_state state;
    const char *damage; /* Completes "the file is damaged: ...". */
    int error;          /* An errno, if it is unreadable. */
    uint64_t read_bytes;
    uint64_t record_at; /* Where the latest record begins. */

    bool is_swapped;                           /* Against this machine's byte order. */
    GB_ARRAY(gb_capture_interface) interfaces; /* Of the current section. */
    uint64_t earlier_drops;
    uint64_t latest_ns;
    GB_ARRAY(uint8_t) buffer;
} gb_records;

gb_capture_format gb_capture_format_of(const uint8_t magic[GB_CAPTURE_MAGIC_BYTES]);

/* Reads the file's header, after the magic number that the caller has read. False, with the state
 * set, where it cannot. Free the records in either case. */
bool gb_records_open(gb_records *records, FILE *stream,
                     const uint8_t magic[GB_CAPTURE_MAGIC_BYTES]);

/* The frame is valid until the next call. False once the state is no longer open. */
bool gb_records_next(gb_records *records, gb_frame *out);

uint64_t gb_records_dropped(const gb_records *records);
void gb_records_free(gb_records *records);

#endif
