#include "studio.h"

#include <fcntl.h>
#include <sys/wait.h>

#include "netsim/network.h"

studio open_studio(void)
{
    studio self = {0};
    assert_ok(gb_netsim_create(&(gb_netsim_options){.seed = 7}, &self.net, NULL));
    return self;
}

void start_recording(studio *self, const char *path)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    require(fd >= 0);
    assert_ok(gb_tap_open(self->net, fd, path, &self->tap, NULL));
}

static void see(void *context, uint64_t now_ns, const gb_glimpse *glimpse)
{
    const studio *self = context;
    if (!self->is_cut_off) {
        const gb_address written = gb_packet_address(INADDR_LOOPBACK, (uint16_t)glimpse->sender);
        const gb_address from = gb_host_address(glimpse->sender);
        require(gb_capture_write_packet(self->writer, &(gb_packet){.time_ns = now_ns,
                                                                   .from = written,
                                                                   .to = written,
                                                                   .bytes = glimpse->bytes,
                                                                   .size = glimpse->size}));
        gb_asker_see(self->asker, now_ns, &from, glimpse->bytes, glimpse->size);
    }
}

static void ignore_join(void *context, uint32_t host)
{
    (void)context;
    (void)host;
}

static uint64_t deadline_ns(const void *self)
{
    return gb_asker_deadline_ns(((const studio *)self)->asker);
}

static void step(void *self, uint64_t now_ns)
{
    gb_asker_step(((studio *)self)->asker, now_ns);
}

static void unicast(void *context, const gb_address *to, const uint8_t *bytes, size_t size)
{
    const studio *self = context;
    if (!self->is_cut_off) {
        gb_netsim_whisper(self->net, gb_host_at(to), bytes, size);
    }
}

void start_poor_recording(studio *self, const char *path, bool payloads)
{
    assert_ok(gb_capture_create(path, GB_LINK_ETHERNET, &self->writer, NULL));
    assert_ok(
        gb_asker_create(&(gb_asker_options){.seed = 1, .payloads = payloads},
                        &(gb_port){.driver = self, .unicast = unicast, .datagram_bytes = 1472},
                        &self->asker, NULL));
    gb_netsim_set_bystander(
        self->net, &(gb_bystander){self, see, ignore_join, deadline_ns, step, .lease_ns = 0});
}

void go_to(studio *self, uint64_t time_ms)
{
    assert_ok(gb_netsim_run_until(self->net, time_ms * GB_MILLISECOND, NULL));
}

void close_studio(studio *self)
{
    gb_capture_tally tally = {0};
    go_to(self, gb_netsim_now_ns(self->net) / GB_MILLISECOND + 1000); /* For the last entries. */
    assert_ok(self->tap ? gb_tap_close(self->tap, &tally, NULL)
                        : gb_capture_end(self->writer, NULL));
    gb_netsim_destroy(self->net);
    gb_asker_destroy(self->asker);
}

bool has_ended(pid_t command)
{
    siginfo_t ending = {0};
    require(waitid(P_PID, (id_t)command, &ending, WEXITED | WNOHANG | WNOWAIT) == 0);
    return ending.si_pid != 0;
}
