#include "studio.h"

#include <fcntl.h>
#include <sys/wait.h>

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

void go_to(studio *self, uint64_t time_ms)
{
    assert_ok(gb_netsim_run_until(self->net, time_ms * GB_MILLISECOND, NULL));
}

void close_studio(studio *self)
{
    gb_capture_tally tally = {0};
    go_to(self, gb_netsim_now_ns(self->net) / GB_MILLISECOND + 1000); /* For the last entries. */
    assert_ok(gb_tap_close(self->tap, &tally, NULL));
    gb_netsim_destroy(self->net);
}

bool has_ended(pid_t command)
{
    siginfo_t ending = {0};
    require(waitid(P_PID, (id_t)command, &ending, WEXITED | WNOHANG | WNOWAIT) == 0);
    return ending.si_pid != 0;
}
