/* Writes a standard pcap file, with times in nanoseconds.
 *
 * Only whole records go to the file, so it is readable whenever the process ends. The first failure
 * stays: later calls write nothing, and gb_capture_flush and gb_capture_end report it. */
#ifndef GB_NETSIM_CAPTURE_WRITING_H
#define GB_NETSIM_CAPTURE_WRITING_H

#include "netsim/capture/records.h"

typedef struct gb_capture_writer gb_capture_writer;

/* Creates or replaces the file, and writes its header at once. "-" is standard output. The path
 * must outlast the writer. GB_ERR_SYSTEM where it cannot. */
gb_status gb_capture_create(const char *path, uint32_t link_type, gb_capture_writer **out,
                            gb_error *err);

/* The same on an open descriptor, which becomes the writer's, also on failure. */
gb_status gb_capture_create_on(int fd, const char *name, uint32_t link_type,
                               gb_capture_writer **out, gb_error *err);

/* The frame is of the file's link type. False once writing has failed. */
bool gb_capture_write_frame(gb_capture_writer *writer, const gb_frame *frame);

/* Makes up the headers of the file's link type, IP and UDP, with right checksums. Both addresses
 * are of one IP version, and the payload fits a datagram. packet->frame is not used. */
bool gb_capture_write_packet(gb_capture_writer *writer, const gb_packet *packet);

uint64_t gb_capture_frames_written(const gb_capture_writer *writer);
uint64_t gb_capture_bytes_written(const gb_capture_writer *writer); /* The file's size, flushed. */

/* Records wait in a buffer until it is full, or until this call. */
gb_status gb_capture_flush(gb_capture_writer *writer, gb_error *err);

/* Flushes, closes and frees. Accepts NULL. */
gb_status gb_capture_end(gb_capture_writer *writer, gb_error *err);

#endif
