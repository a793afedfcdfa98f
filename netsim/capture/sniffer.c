#include "netsim/capture/sniffer.h"

#include <limits.h>
#include <linux/if_packet.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"

/* The longest IP packet, with the headers of its link. The kernel hands over its buffer in blocks
 * that each hold such a frame, full or not, so a shorter frame means more blocks. */
#define FRAME_BYTES (UINT16_MAX + 128)
#define BUFFER_BYTES (32 * 1024 * 1024)
#define READ_SHARE 1024

struct gb_sniffer {
    pcap_t *handle;
    const char *interface;
    uint32_t link_type;
    uint64_t ns_a_tick;
    uint64_t drops;
    unsigned drops_last_told; /* libpcap's count wraps. */
    gb_frame_taker *take;
    void *context;
};

static gb_status refuse_for_rights(const char *interface, gb_error *err)
{
    char program[PATH_MAX] = "";
    const bool is_known = readlink("/proc/self/exe", program, sizeof program - 1) > 0;
    return gb_fail(err, GB_ERR_SYSTEM,
                   "capturing on %.32s needs the capability CAP_NET_RAW; use sudo, or grant it "
                   "once with 'sudo setcap cap_net_raw=ep %.200s'. 'guardband run --capture FILE' "
                   "needs none",
                   interface, is_known ? program : "guardband");
}

static gb_status refuse_activation(const gb_sniffer *sniffer, int result, gb_error *err)
{
    const char *name = sniffer->interface;
    switch (result) {
    case PCAP_ERROR_PERM_DENIED:
    case PCAP_ERROR_PROMISC_PERM_DENIED:
        return refuse_for_rights(name, err);
    case PCAP_ERROR_NO_SUCH_DEVICE:
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "there is no interface '%.64s'; 'ip link' lists them", name);
    case PCAP_ERROR_IFACE_NOT_UP:
        return gb_fail(err, GB_ERR_SYSTEM, "%.32s is down; try 'sudo ip link set %.32s up'", name,
                       name);
    default:
        return gb_fail(err, GB_ERR_SYSTEM, "cannot capture on %.64s: %s; name another interface",
                       name, pcap_geterr(sniffer->handle));
    }
}

static bool is_loopback(const char *interface)
{
    return strcmp(interface, "lo") == 0;
}

static gb_status activate(gb_sniffer *sniffer, gb_error *err)
{
    pcap_t *handle = sniffer->handle;
    pcap_set_snaplen(handle, FRAME_BYTES);
    pcap_set_buffer_size(handle, BUFFER_BYTES);
    pcap_set_timeout(handle, GB_SNIFFER_DELAY_MS);
    pcap_set_tstamp_precision(handle, PCAP_TSTAMP_PRECISION_NANO);
    /* Or else a bridge or a mirror port would show only this host's own traffic. */
    pcap_set_promisc(handle, !is_loopback(sniffer->interface));
    const int result = pcap_activate(handle);
    char cause[PCAP_ERRBUF_SIZE];
    if (result < 0 || pcap_setnonblock(handle, true, cause) != 0) {
        return refuse_activation(sniffer, result, err);
    }
    /* Loopback shows each packet as it leaves and as it arrives. libpcap skips the first, which
     * would still take room and count as a drop. */
    if (is_loopback(sniffer->interface)) {
        setsockopt(pcap_fileno(handle), SOL_PACKET, PACKET_IGNORE_OUTGOING, &(int){1}, sizeof(int));
    }
    sniffer->link_type = (uint32_t)pcap_datalink(handle);
    sniffer->ns_a_tick = pcap_get_tstamp_precision(handle) == PCAP_TSTAMP_PRECISION_NANO ? 1 : 1000;
    return GB_OK;
}

gb_status gb_sniffer_set_filter(gb_sniffer *sniffer, const char *filter, gb_error *err)
{
    struct bpf_program program;
    bool is_set = pcap_compile(sniffer->handle, &program, filter, true, PCAP_NETMASK_UNKNOWN) == 0;
    if (is_set) {
        is_set = pcap_setfilter(sniffer->handle, &program) == 0;
        pcap_freecode(&program);
    }
    if (!is_set) {
        return gb_fail(err, GB_ERR_INVALID_ARGUMENT,
                       "libpcap refuses the filter '%.100s': %s; see 'man pcap-filter'", filter,
                       pcap_geterr(sniffer->handle));
    }
    return GB_OK;
}

bool gb_may_sniff(void)
{
    const int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
    return fd >= 0 && close(fd) == 0;
}

gb_status gb_sniffer_open(const char *interface, gb_sniffer **out, gb_error *err)
{
    *out = NULL;
    gb_sniffer *sniffer = malloc(sizeof *sniffer);
    if (!sniffer) {
        return gb_fail_no_memory(err);
    }
    char cause[PCAP_ERRBUF_SIZE];
    *sniffer = (gb_sniffer){.handle = pcap_create(interface, cause), .interface = interface};
    gb_status status = sniffer->handle ? activate(sniffer, err)
                                       : gb_fail(err, GB_ERR_SYSTEM,
                                                 "cannot capture on %.64s: %s; name another "
                                                 "interface",
                                                 interface, cause);
    if (status != GB_OK) {
        gb_sniffer_close(sniffer);
        return status;
    }
    *out = sniffer;
    return GB_OK;
}

void gb_sniffer_close(gb_sniffer *sniffer)
{
    if (sniffer && sniffer->handle) {
        pcap_close(sniffer->handle);
    }
    free(sniffer);
}

uint32_t gb_sniffer_link_type(const gb_sniffer *sniffer)
{
    return sniffer->link_type;
}

int gb_sniffer_fd(const gb_sniffer *sniffer)
{
    return pcap_get_selectable_fd(sniffer->handle);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libpcap sets the type. */
static void hand_over(u_char *context, const struct pcap_pkthdr *header, const u_char *bytes)
{
    const gb_sniffer *sniffer = (const void *)context;
    const gb_frame frame = {.time_ns = (uint64_t)header->ts.tv_sec * GB_SECOND +
                                       (uint64_t)header->ts.tv_usec * sniffer->ns_a_tick,
                            .link_type = sniffer->link_type,
                            .bytes = bytes,
                            .size = header->caplen,
                            .wire_size = header->len};
    sniffer->take(sniffer->context, &frame);
}

gb_status gb_sniffer_read(gb_sniffer *sniffer, gb_frame_taker *take, void *context, bool *had_any,
                          gb_error *err)
{
    sniffer->take = take;
    sniffer->context = context;
    const int count = pcap_dispatch(sniffer->handle, READ_SHARE, hand_over, (u_char *)sniffer);
    *had_any = count > 0;
    if (count < 0) {
        return gb_fail(err, GB_ERR_SYSTEM,
                       "cannot go on capturing on %.64s: %s; the file holds what came before",
                       sniffer->interface, pcap_geterr(sniffer->handle));
    }
    return GB_OK;
}

uint64_t gb_sniffer_drops(gb_sniffer *sniffer)
{
    struct pcap_stat counts;
    if (pcap_stats(sniffer->handle, &counts) == 0) {
        sniffer->drops += counts.ps_drop - sniffer->drops_last_told;
        sniffer->drops_last_told = counts.ps_drop;
    }
    return sniffer->drops;
}
