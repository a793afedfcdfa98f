#include "netsim/capture/held_groups.h"

#include <errno.h>
#include <sys/resource.h>

#include "base/error.h"
#include "ddm/socket/system.h"
#include "ddm/socket/udp.h"

/* At 20 groups a socket, the most groups need more descriptors than the usual soft limit. */
static bool raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur == limit.rlim_max) {
        return false;
    }
    limit.rlim_cur = limit.rlim_max;
    return setrlimit(RLIMIT_NOFILE, &limit) == 0;
}

static gb_status add_socket(gb_held_groups *held, gb_error *err)
{
    int fd;
    do {
        fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    } while (fd == GB_NO_FD && errno == EMFILE && raise_descriptor_limit());
    if (fd == GB_NO_FD) {
        return gb_fail_system(err, "open a socket for more groups");
    }
    if (!GB_PUSH(&held->sockets, fd)) {
        gb_close_fd(&fd);
        return gb_fail_no_memory(err);
    }
    return GB_OK;
}

static gb_status join_on_last(const gb_held_groups *held, const gb_network *network, gb_group group,
                              gb_error *err)
{
    return gb_udp_join(held->sockets.items[held->sockets.count - 1], network, group, err);
}

gb_status gb_hold_groups(gb_held_groups *held, const gb_network *network, gb_error *err)
{
    /* A socket of its own, since it may name a group that is already held. */
    gb_status status = add_socket(held, err);
    for (gb_group group = 0; group < network->groups && status == GB_OK; group++) {
        status = join_on_last(held, network, group, err);
        if (status == GB_ERR_LIMIT && (status = add_socket(held, err)) == GB_OK) {
            status = join_on_last(held, network, group, err);
        }
        held->count += status == GB_OK;
    }
    return status;
}

void gb_release_groups(gb_held_groups *held)
{
    /* Linux finds the newest memberships soonest. */
    while (held->sockets.count > 0) {
        gb_close_fd(&held->sockets.items[--held->sockets.count]);
    }
    GB_ARRAY_FREE(&held->sockets);
    held->count = 0;
}
