/* A gigabyte of DIS, read by `guardband inspect` and by tshark. The file is in the page cache. */
#include <errno.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "base/numbers.h"
#include "bench/command.h"
#include "bench/suites.h"
#include "netsim/capture/writing.h"

#define FILE_BYTES 1000000000

enum {
    APPLICATIONS = 100,
    ENTITIES = 10000,
    STATE_BYTES = 144,
    DIS_PORT = 3000,
    ROUNDS = 3,
    MOST_WORDS = 16,
};

typedef struct usage {
    double seconds;
    double megabytes;
} usage;

/* One small PDU to a datagram, so that the cost of each packet shows. */
static gb_status write_capture(int fd, const char *path, gb_error *err)
{
    gb_capture_writer *writer;
    const gb_status status = gb_capture_create_on(fd, path, GB_LINK_ETHERNET, &writer, err);
    if (status != GB_OK) {
        return status;
    }
    bool is_writing = true;
    for (uint32_t i = 0; is_writing && gb_capture_bytes_written(writer) < FILE_BYTES; i++) {
        uint8_t pdu[STATE_BYTES] = {0};
        gb_writer fields = {.start = pdu, .capacity = sizeof pdu};
        gb_write_u32(&fields, 0x07010101); /* Version, exercise, type and family. */
        gb_write_u32(&fields, i << 1);
        gb_write_u32(&fields, (uint32_t)STATE_BYTES << 16);
        gb_write_u32(&fields, 0x10001 + i % APPLICATIONS);
        gb_write_u16(&fields, (uint16_t)(1 + i % ENTITIES));
        const gb_packet packet = {.time_ns = i * (GB_SECOND / ENTITIES),
                                  .from =
                                      gb_packet_address(0x0a000001 + i % APPLICATIONS, DIS_PORT),
                                  .to = gb_packet_address(0xef010203, DIS_PORT),
                                  .bytes = pdu,
                                  .size = sizeof pdu};
        is_writing = gb_capture_write_packet(writer, &packet);
    }
    return gb_capture_end(writer, err);
}

/* GNU time starts it, since a child of this process would inherit its peak of memory. */
static gb_status measure(const char *const *command, usage *out, gb_error *err)
{
    FILE *said = tmpfile();
    if (!said) {
        return gb_fail(err, GB_ERR_SYSTEM, "cannot make a temporary file: %s", strerror(errno));
    }
    const char *words[MOST_WORDS] = {"time", "-f", "%M"};
    for (size_t i = 0; command[i]; i++) {
        words[3 + i] = command[i];
    }
    *out = (usage){0};
    const bool is_done = bench_time_command(words, said, &out->seconds, NULL) == GB_OK;
    rewind(said);
    for (char line[256]; fgets(line, sizeof line, said);) {
        out->megabytes = strtod(line, NULL) * 1024 / 1e6; /* The last line stands. */
    }
    fclose(said);
    return is_done ? GB_OK
                   : gb_fail(err, GB_ERR_SYSTEM, "'time %s' failed; run scripts/deps bench",
                             command[0]);
}

static bench_result compared(const char *name, const char *unit, double ours, const char *peer_name,
                             double peer)
{
    return (bench_result){.suite = "capture",
                          .name = name,
                          .unit = unit,
                          .guardband = ours,
                          .peer_name = peer_name,
                          .peer = peer,
                          .advantage = peer / ours};
}

/* With -q, tshark reads each packet and dissects none, which is the least that it can do. */
static gb_status race(const char *path, bench_results *results, gb_error *err)
{
    char program[PATH_MAX];
    const gb_status found = bench_beside_program("guardband", program, err);
    if (found != GB_OK) {
        return found;
    }
    const char *const *const commands[] = {(const char *const[]){program, "inspect", path, NULL},
                                           (const char *const[]){"tshark", "-nqr", path, NULL}};
    double seconds[2][ROUNDS];
    double megabytes[2] = {0};
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < GB_COUNT_OF(commands); i++) {
            usage used;
            const gb_status status = measure(commands[i], &used, err);
            if (status != GB_OK) {
                return status;
            }
            seconds[i][round] = used.seconds;
            megabytes[i] = GB_MAX(megabytes[i], used.megabytes);
        }
    }
    const bench_result time = compared("inspect-1GB", "s", bench_median(seconds[0], ROUNDS),
                                       "tshark -q", bench_median(seconds[1], ROUNDS));
    const bench_result memory =
        compared("inspect-1GB-memory", "MB", megabytes[0], "tshark -q", megabytes[1]);
    return GB_PUSH(results, time) && GB_PUSH(results, memory) ? GB_OK : gb_fail_no_memory(err);
}

gb_status bench_capture_inspect(bench_results *results, FILE *progress, gb_error *err)
{
    if (progress) {
        fputs("capture: inspect-1GB\n", progress);
    }
    /* It has no name, so it cannot be left behind. The children open it through this process. */
    FILE *file = tmpfile();
    if (!file) {
        return gb_fail(err, GB_ERR_SYSTEM, "cannot make a temporary file: %s", strerror(errno));
    }
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/fd/%d", getpid(), fileno(file));
    gb_status status = write_capture(dup(fileno(file)), "a gigabyte to /tmp", err);
    if (status == GB_OK) {
        status = race(path, results, err);
    }
    fclose(file);
    return status;
}
