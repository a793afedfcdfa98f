#include "scenarios/replay/dis.h"

#include <arpa/inet.h>
#include <errno.h>

#include "ddm/socket/system.h"
#include "ddm/socket/udp.h"
#include "scenarios/dis/pdu.h"

#define USUAL_PORT 3000

/* Unlike a peer, it may be a group or a broadcast address. */
static gb_status read_destination(const char *text, struct sockaddr_in *out, gb_error *err)
{
    const char *colon = strchr(text, ':');
    char host[GB_MAX_HOST_NAME_BYTES + 2];
    snprintf(host, sizeof host, "%.*s", (int)strcspn(text, ":"), text);
    uint32_t port = USUAL_PORT;
    if (colon && !gb_parse_whole(colon + 1, 1, UINT16_MAX, &port)) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "\"%.60s\" is not an IPv4 host and a port from 1 to 65535; write it as "
                       "127.0.0.1:3000",
                       text);
    }
    out->sin_port = htons((uint16_t)port);
    if (inet_pton(AF_INET, host, &out->sin_addr) == 1) {
        return GB_OK;
    }
    const gb_status status = gb_check_host(host, err);
    return status == GB_OK ? gb_resolve_host(host, &out->sin_addr, err) : status;
}

static gb_status choose_destination(const gb_replay_session *session, struct sockaddr_in *out,
                                    gb_error *err)
{
    const bool is_on_loopback = gb_is_loopback(session->site.network.interface);
    *out = (struct sockaddr_in){
        .sin_family = AF_INET,
        .sin_port = htons(USUAL_PORT),
        .sin_addr = {htonl(is_on_loopback ? INADDR_LOOPBACK : INADDR_BROADCAST)}};
    const char *text = session->options->to;
    if (!text) {
        return GB_OK;
    }
    gb_error cause;
    if (read_destination(text, out, &cause) != GB_OK) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT, "--to: %s", cause.message);
    }
    if (is_on_loopback && !gb_is_loopback(out->sin_addr) &&
        !IN_MULTICAST(ntohl(out->sin_addr.s_addr))) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "--to %.100s is not on loopback; add --interface NAME to let the replay "
                       "leave this host",
                       session->options->to);
    }
    return GB_OK;
}

/* It is bound to the interface's address, so Linux sends a broadcast there and nowhere else. */
static gb_status open_socket(const gb_replay_session *session, int *fd, gb_error *err)
{
    gb_network network = session->site.network;
    network.unicast_port = 0;
    network.no_multicast = false;
    const gb_status status = gb_udp_open_unicast(&network, fd, err);
    if (status == GB_OK && setsockopt(*fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int)) != 0) {
        return gb_fail(err, GB_ERR_SYSTEM, "cannot allow broadcasts: %s; check the sandbox's rules",
                       strerror(errno));
    }
    return status;
}

static gb_status send_datagram(gb_replay_session *session, const gb_packet *packet, int fd,
                               const struct sockaddr_in *to, gb_error *err)
{
    const gb_status status = gb_replay_await(session, packet->time_ns, err);
    if (status == GB_OK && !gb_udp_send(fd, to, packet->bytes, packet->size)) {
        return gb_fail(err, GB_ERR_SYSTEM,
                       "cannot send to %s: %s; check --to, --interface and the firewall",
                       session->result->name, strerror(errno));
    }
    session->result->updates += status == GB_OK;
    return status;
}

static gb_status send_all(gb_replay_session *session, gb_capture_reader *reader, int fd,
                          const struct sockaddr_in *to, gb_error *err)
{
    gb_status status = gb_replay_pause(session, session->options->wait_s, err);
    for (gb_packet packet; status == GB_OK && gb_capture_next(reader, &packet);) {
        const bool is_played = packet.time_ns >= session->from_ns &&
                               packet.time_ns <= session->until_ns &&
                               gb_is_dis(packet.bytes, packet.size);
        status = is_played ? send_datagram(session, &packet, fd, to, err)
                           : gb_replay_pause(session, 0, err); /* It looks for an interrupt. */
    }
    return status;
}

gb_status gb_replay_dis(gb_replay_session *session, gb_capture_reader *reader, gb_error *err)
{
    struct sockaddr_in to;
    int fd = GB_NO_FD;
    gb_status status = choose_destination(session, &to, err);
    if (status == GB_OK && (status = open_socket(session, &fd, err)) == GB_OK) {
        snprintf(session->result->name, sizeof session->result->name, "%s:%d",
                 gb_ipv4_to_text(to.sin_addr).text, ntohs(to.sin_port));
        status = send_all(session, reader, fd, &to, err);
    }
    gb_close_fd(&fd);
    return status;
}
