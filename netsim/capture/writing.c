#include "netsim/capture/writing.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/numbers.h"
#include "netsim/capture/layers.h"

enum {
    MAX_RECORD_BYTES = GB_PCAP_RECORD_HEADER_BYTES + GB_CAPTURE_MAX_FRAME_BYTES,
    FLUSH_BYTES = 1 << 18
};

struct gb_capture_writer {
    int fd;
    const char *name;
    uint32_t link_type;
    int error; /* The first errno. */
    uint64_t frames;
    uint64_t flushed_bytes;
    size_t size; /* Less than FLUSH_BYTES between calls, so any record fits. */
    uint8_t buffer[FLUSH_BYTES + MAX_RECORD_BYTES];
};

static gb_status refuse(const char *name, int error, gb_error *err)
{
    return gb_fail(err, GB_ERR_SYSTEM, "cannot write %s: %s; choose another place", name,
                   strerror(error));
}

/* Of the bytes in the buffer up to a size, those of whole records. */
static size_t whole_records_within(const gb_capture_writer *writer, size_t size)
{
    size_t whole = 0;
    while (whole + GB_PCAP_RECORD_HEADER_BYTES <= size) {
        uint32_t header[4];
        memcpy(header, writer->buffer + whole, sizeof header);
        if (whole + sizeof header + header[2] > size) {
            break;
        }
        whole += sizeof header + header[2];
    }
    return whole;
}

/* Takes back the part of a record that a full disk let through. A pipe has to keep it. */
static size_t trim(const gb_capture_writer *writer, size_t written)
{
    const size_t whole = writer->flushed_bytes > 0 ? whole_records_within(writer, written) : 0;
    const off_t end = lseek(writer->fd, 0, SEEK_CUR);
    return end >= 0 && ftruncate(writer->fd, end - (off_t)(written - whole)) == 0 ? whole : written;
}

static void flush(gb_capture_writer *writer)
{
    size_t written = 0;
    while (written < writer->size && writer->error == 0) {
        const ssize_t size = write(writer->fd, writer->buffer + written, writer->size - written);
        if (size >= 0) {
            written += (size_t)size;
        } else if (errno != EINTR) {
            writer->error = errno;
            written = trim(writer, written);
        }
    }
    writer->flushed_bytes += written;
    writer->size = 0;
}

gb_status gb_capture_create_on(int fd, const char *name, uint32_t link_type,
                               gb_capture_writer **out, gb_error *err)
{
    *out = NULL;
    gb_capture_writer *writer = calloc(1, sizeof *writer);
    if (!writer) {
        close(fd);
        return gb_fail_no_memory(err);
    }
    writer->fd = fd;
    writer->name = name;
    writer->link_type = link_type == GB_LINK_DLT_RAW ? GB_LINK_RAW : link_type;
    const struct {
        uint32_t magic;
        uint16_t version[2];
        uint32_t unused[2];
        uint32_t snapshot_bytes;
        uint32_t link_type;
    } header = {.magic = GB_PCAP_NANOSECONDS_MAGIC,
                .version = {GB_PCAP_MAJOR_VERSION, GB_PCAP_MINOR_VERSION},
                .snapshot_bytes = GB_CAPTURE_MAX_FRAME_BYTES,
                .link_type = writer->link_type};
    _Static_assert(sizeof header == GB_PCAP_FILE_HEADER_BYTES, "the header has no padding");
    memcpy(writer->buffer, &header, sizeof header);
    writer->size = sizeof header;
    const gb_status status = gb_capture_flush(writer, err);
    if (status == GB_OK) {
        *out = writer;
    } else {
        gb_capture_end(writer, NULL);
    }
    return status;
}

gb_status gb_capture_create(const char *path, uint32_t link_type, gb_capture_writer **out,
                            gb_error *err)
{
    *out = NULL;
    const bool is_stdout = strcmp(path, "-") == 0;
    const char *name = is_stdout ? "standard output" : path;
    const int fd = is_stdout ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                             : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return fd >= 0 ? gb_capture_create_on(fd, name, link_type, out, err) : refuse(name, errno, err);
}

static gb_writer room_for_frame(gb_capture_writer *writer)
{
    return (gb_writer){.start = writer->buffer + writer->size + GB_PCAP_RECORD_HEADER_BYTES,
                       .capacity = GB_CAPTURE_MAX_FRAME_BYTES};
}

static bool add_record(gb_capture_writer *writer, uint64_t time_ns, const gb_writer *frame,
                       uint32_t wire_size)
{
    if (writer->error == 0 && frame->failed) {
        writer->error = EMSGSIZE;
    }
    if (writer->error != 0) {
        return false;
    }
    const uint32_t size = (uint32_t)frame->size;
    const uint32_t header[] = {(uint32_t)(time_ns / GB_SECOND), (uint32_t)(time_ns % GB_SECOND),
                               size, GB_MAX(size, wire_size)};
    memcpy(writer->buffer + writer->size, header, sizeof header);
    writer->size += sizeof header + size;
    writer->frames++;
    if (writer->size >= FLUSH_BYTES) {
        flush(writer);
    }
    return writer->error == 0;
}

bool gb_capture_write_frame(gb_capture_writer *writer, const gb_frame *frame)
{
    gb_writer room = room_for_frame(writer);
    gb_write_bytes(&room, frame->bytes, GB_MIN(frame->size, room.capacity));
    return add_record(writer, frame->time_ns, &room, GB_MAX(frame->size, frame->wire_size));
}

bool gb_capture_write_packet(gb_capture_writer *writer, const gb_packet *packet)
{
    gb_writer room = room_for_frame(writer);
    gb_wrap_packet(&room, writer->link_type, packet, (uint16_t)writer->frames);
    return add_record(writer, packet->time_ns, &room, 0);
}

uint64_t gb_capture_frames_written(const gb_capture_writer *writer)
{
    return writer->frames;
}

uint64_t gb_capture_bytes_written(const gb_capture_writer *writer)
{
    return writer->flushed_bytes + writer->size;
}

gb_status gb_capture_flush(gb_capture_writer *writer, gb_error *err)
{
    flush(writer);
    if (writer->error != 0 && writer->flushed_bytes > GB_PCAP_FILE_HEADER_BYTES) {
        return gb_fail(err, GB_ERR_SYSTEM,
                       "cannot write %s: %s; it holds the packets before that, and the "
                       "rest needs another place",
                       writer->name, strerror(writer->error));
    }
    return writer->error == 0 ? GB_OK : refuse(writer->name, writer->error, err);
}

gb_status gb_capture_end(gb_capture_writer *writer, gb_error *err)
{
    if (!writer) {
        return GB_OK;
    }
    gb_status status = gb_capture_flush(writer, err);
    if (close(writer->fd) != 0 && status == GB_OK) {
        status = refuse(writer->name, errno, err);
    }
    free(writer);
    return status;
}
