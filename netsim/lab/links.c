#include "netsim/lab/links.h"

#include <linux/if.h>
#include <linux/if_ether.h>
#include <linux/veth.h>
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/route/qdisc.h>
#include <netlink/route/qdisc/netem.h>
#include <string.h>

#include "guardband/ddm.h"
#include "netsim/lab/state.h"

#define LOOPBACK_INDEX 1
#define CREATE (NLM_F_CREATE | NLM_F_EXCL)

/* A bridge floods for this long after its querier starts: by default, for 10 s. */
#define QUERY_RESPONSE_CENTISECONDS 10

/* Past its limit, 4,096 by default, a bridge stops snooping for good. */
#define MOST_GROUPS (2 * GB_MAX_GROUPS)

#define MOST_DELAYED_PACKETS 100000

/* libnl has no objects for a bridge's multicast settings, so these requests are written out.
 * A failure sticks, and shows when the request is sent. */
typedef struct request {
    struct nl_msg *message;
    bool has_failed;
} request;

typedef struct mac_address {
    uint8_t bytes[ETH_ALEN];
} mac_address;

static void append(request *to, void *header, size_t size)
{
    to->has_failed = to->has_failed || nlmsg_append(to->message, header, size, NLMSG_ALIGNTO) < 0;
}

static request begin(int type, int flags, void *header, size_t size)
{
    request made = {.message = nlmsg_alloc_simple(type, flags)};
    made.has_failed = !made.message;
    append(&made, header, size);
    return made;
}

static void put(request *to, int type, const void *value, size_t size)
{
    to->has_failed = to->has_failed || nla_put(to->message, type, (int)size, value) < 0;
}

#define PUT(to, type, value_type, value) put(to, type, &(value_type){value}, sizeof(value_type))

static void put_text(request *to, int type, const char *text)
{
    put(to, type, text, strlen(text) + 1);
}

static struct nlattr *open_nest(request *to, int type)
{
    struct nlattr *nest = to->has_failed ? NULL : nla_nest_start(to->message, type);
    to->has_failed = !nest;
    return nest;
}

static void close_nest(request *to, struct nlattr *nest)
{
    to->has_failed = to->has_failed || nla_nest_end(to->message, nest) < 0;
}

static int submit(struct nl_sock *netlink, request *made)
{
    if (made->has_failed) {
        nlmsg_free(made->message);
        return -NLE_NOMEM;
    }
    return nl_send_sync(netlink, made->message);
}

/* A request about a link, which also brings it up. */
static request begin_link(int index, int flags)
{
    struct ifinfomsg header = {.ifi_index = index, .ifi_flags = IFF_UP, .ifi_change = IFF_UP};
    return begin(RTM_NEWLINK, flags, &header, sizeof header);
}

static mac_address mac_of(uint32_t host)
{
    mac_address mac = {{0x02}}; /* Locally administered. */
    const struct in_addr address = gb_lab_ipv4(host);
    memcpy(mac.bytes + ETH_ALEN - sizeof address, &address, sizeof address);
    return mac;
}

int gb_add_bridge(struct nl_sock *netlink)
{
    request link = begin_link(GB_LAB_BRIDGE_INDEX, CREATE);
    put_text(&link, IFLA_IFNAME, GB_LAB_BRIDGE);
    struct nlattr *info = open_nest(&link, IFLA_LINKINFO);
    put_text(&link, IFLA_INFO_KIND, "bridge");
    struct nlattr *settings = open_nest(&link, IFLA_INFO_DATA);
    PUT(&link, IFLA_BR_MCAST_SNOOPING, uint8_t, 1);
    PUT(&link, IFLA_BR_MCAST_HASH_MAX, uint32_t, MOST_GROUPS);
    PUT(&link, IFLA_BR_MCAST_QUERY_RESPONSE_INTVL, uint64_t, QUERY_RESPONSE_CENTISECONDS);
    close_nest(&link, settings);
    close_nest(&link, info);
    return submit(netlink, &link);
}

/* Apart from gb_add_bridge, or the querier would start with the default interval. */
int gb_start_querier(struct nl_sock *netlink)
{
    request link = begin_link(GB_LAB_BRIDGE_INDEX, 0);
    struct nlattr *info = open_nest(&link, IFLA_LINKINFO);
    put_text(&link, IFLA_INFO_KIND, "bridge");
    struct nlattr *settings = open_nest(&link, IFLA_INFO_DATA);
    PUT(&link, IFLA_BR_MCAST_QUERIER, uint8_t, 1);
    close_nest(&link, settings);
    close_nest(&link, info);
    return submit(netlink, &link);
}

static void put_host_end(request *link, uint32_t host, int host_namespace)
{
    struct nlattr *peer = open_nest(link, VETH_INFO_PEER);
    append(link, &(struct ifinfomsg){.ifi_index = GB_LAB_INTERFACE_INDEX},
           sizeof(struct ifinfomsg));
    put_text(link, IFLA_IFNAME, GB_LAB_INTERFACE);
    put(link, IFLA_ADDRESS, mac_of(host).bytes, ETH_ALEN);
    PUT(link, IFLA_NET_NS_FD, int, host_namespace);
    /* A UDP_SEGMENT batch would otherwise cross as one packet, to be counted and lost as one. */
    PUT(link, IFLA_GSO_MAX_SEGS, uint32_t, 1);
    close_nest(link, peer);
}

/* Without this, a group flows for 2 s after its last member on the port has left. */
static int enable_fast_leave(struct nl_sock *netlink, uint32_t host)
{
    request link = begin_link(gb_lab_port_index(host), 0);
    struct nlattr *info = open_nest(&link, IFLA_LINKINFO);
    struct nlattr *settings = open_nest(&link, IFLA_INFO_SLAVE_DATA);
    PUT(&link, IFLA_BRPORT_FAST_LEAVE, uint8_t, 1);
    close_nest(&link, settings);
    close_nest(&link, info);
    return submit(netlink, &link);
}

/* With no ARP the bridge would flood unicasts to a host until that host had sent something. */
static int teach_bridge(struct nl_sock *netlink, uint32_t host)
{
    struct ndmsg header = {.ndm_family = AF_BRIDGE,
                           .ndm_ifindex = gb_lab_port_index(host),
                           .ndm_state = NUD_NOARP,
                           .ndm_flags = NTF_MASTER};
    request entry = begin(RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_REPLACE, &header, sizeof header);
    put(&entry, NDA_LLADDR, mac_of(host).bytes, ETH_ALEN);
    return submit(netlink, &entry);
}

int gb_add_veth(struct nl_sock *netlink, uint32_t host, int host_namespace)
{
    char name[IFNAMSIZ];
    snprintf(name, sizeof name, GB_LAB_PORT_NAME, host);
    request link = begin_link(gb_lab_port_index(host), CREATE);
    put_text(&link, IFLA_IFNAME, name);
    PUT(&link, IFLA_MASTER, uint32_t, GB_LAB_BRIDGE_INDEX);
    struct nlattr *info = open_nest(&link, IFLA_LINKINFO);
    put_text(&link, IFLA_INFO_KIND, "veth");
    struct nlattr *settings = open_nest(&link, IFLA_INFO_DATA);
    put_host_end(&link, host, host_namespace);
    close_nest(&link, settings);
    close_nest(&link, info);
    int result = submit(netlink, &link);
    if (result == 0) {
        result = enable_fast_leave(netlink, host);
    }
    return result == 0 ? teach_bridge(netlink, host) : result;
}

static int bring_up(struct nl_sock *netlink, int index)
{
    request link = begin_link(index, 0);
    return submit(netlink, &link);
}

static int add_address(struct nl_sock *netlink, uint32_t host)
{
    struct ifaddrmsg header = {.ifa_family = AF_INET,
                               .ifa_prefixlen = GB_LAB_PREFIX_BITS,
                               .ifa_index = GB_LAB_INTERFACE_INDEX};
    request address = begin(RTM_NEWADDR, CREATE, &header, sizeof header);
    PUT(&address, IFA_LOCAL, in_addr_t, gb_lab_ipv4(host).s_addr);
    return submit(netlink, &address);
}

/* All namespaces share one ARP table, of 1,024 learnt entries by default, which 33 hosts would
 * overflow. Permanent entries do not count. */
static int add_neighbour(struct nl_sock *netlink, uint32_t other)
{
    struct ndmsg header = {
        .ndm_family = AF_INET, .ndm_ifindex = GB_LAB_INTERFACE_INDEX, .ndm_state = NUD_PERMANENT};
    request neighbour = begin(RTM_NEWNEIGH, CREATE, &header, sizeof header);
    PUT(&neighbour, NDA_DST, in_addr_t, gb_lab_ipv4(other).s_addr);
    put(&neighbour, NDA_LLADDR, mac_of(other).bytes, ETH_ALEN);
    return submit(netlink, &neighbour);
}

int gb_configure_host(struct nl_sock *netlink, uint32_t host, uint32_t hosts)
{
    int result = bring_up(netlink, LOOPBACK_INDEX);
    if (result == 0) {
        result = add_address(netlink, host);
    }
    if (result == 0) {
        result = bring_up(netlink, GB_LAB_INTERFACE_INDEX);
    }
    for (uint32_t other = 0; other < hosts && result == 0; other++) {
        result = other == host ? 0 : add_neighbour(netlink, other);
    }
    return result;
}

int gb_delay_port(struct nl_sock *netlink, uint32_t host, int mean_us, int spread_us)
{
    struct rtnl_qdisc *qdisc = rtnl_qdisc_alloc();
    if (!qdisc) {
        return -NLE_NOMEM;
    }
    rtnl_tc_set_ifindex(TC_CAST(qdisc), gb_lab_port_index(host));
    rtnl_tc_set_parent(TC_CAST(qdisc), TC_H_ROOT);
    int result = rtnl_tc_set_kind(TC_CAST(qdisc), "netem");
    if (result == 0) {
        rtnl_netem_set_limit(qdisc, MOST_DELAYED_PACKETS);
        rtnl_netem_set_delay(qdisc, mean_us);
        rtnl_netem_set_jitter(qdisc, spread_us);
        result = rtnl_qdisc_add(netlink, qdisc, NLM_F_CREATE | NLM_F_REPLACE);
    }
    rtnl_qdisc_put(qdisc);
    return result;
}
