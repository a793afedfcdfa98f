/* What the kernel says of a lab's veths and bridge. */
#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/route/link.h>

#include <linux/if_bridge.h>
#include <linux/if_ether.h>

#include "base/error.h"
#include "netsim/lab/state.h"

#define LAST_LINK_LOCAL_GROUP UINT32_C(0xe00000ff)

/* Sends a request, and hands each message of the answer to take. */
static int ask(struct nl_sock *netlink, int type, int flags, void *header, size_t size,
               nl_recvmsg_msg_cb_t take, void *context)
{
    nl_socket_modify_cb(netlink, NL_CB_VALID, NL_CB_CUSTOM, take, context);
    int result = nl_send_simple(netlink, type, flags, header, size);
    if (result >= 0) {
        result = nl_recvmsgs_default(netlink);
    }
    if (result >= 0 && flags != NLM_F_DUMP) {
        result = nl_wait_for_ack(netlink);
    }
    nl_socket_modify_cb(netlink, NL_CB_VALID, NL_CB_DEFAULT, NULL, NULL);
    return result;
}

static gb_status refuse_reading(int result, gb_error *err)
{
    return gb_fail(err, GB_ERR_SYSTEM, "cannot read the lab's counters: %s; run it again",
                   nl_geterror(result));
}

/* Gives NULL for NULL. */
static struct nlattr *find_in(const struct nlattr *nest, int type)
{
    return nest ? nla_find(nla_data(nest), nla_len(nest), type) : NULL;
}

static int take_snooping(struct nl_msg *message, void *is_snooping)
{
    const struct nlattr *info =
        nlmsg_find_attr(nlmsg_hdr(message), sizeof(struct ifinfomsg), IFLA_LINKINFO);
    const struct nlattr *setting = find_in(find_in(info, IFLA_INFO_DATA), IFLA_BR_MCAST_SNOOPING);
    *(bool *)is_snooping = setting && nla_get_u8(setting);
    return NL_OK;
}

static gb_status check_snooping(const gb_lab *lab, gb_error *err)
{
    bool is_snooping = false;
    struct ifinfomsg bridge = {.ifi_index = GB_LAB_BRIDGE_INDEX};
    int result =
        ask(lab->netlink, RTM_GETLINK, 0, &bridge, sizeof bridge, take_snooping, &is_snooping);
    if (result < 0) {
        return refuse_reading(result, err);
    }
    if (!is_snooping) {
        return gb_fail(err, GB_ERR_SYSTEM,
                       "the lab's bridge floods multicast to every host; use fewer groups, and a "
                       "kernel with CONFIG_BRIDGE_IGMP_SNOOPING");
    }
    return GB_OK;
}

gb_status gb_lab_read_traffic(gb_lab *lab, uint32_t host, gb_lab_traffic *out, gb_error *err)
{
    gb_status status = gb_lab_check_host(lab, host, err);
    if (status != GB_OK) {
        return status;
    }
    struct rtnl_link *port;
    int result = rtnl_link_get_kernel(lab->netlink, gb_lab_port_index(host), NULL, &port);
    if (result < 0) {
        return refuse_reading(result, err);
    }
    /* What the port receives, the host has sent. */
    const gb_lab_traffic before = lab->at_start[host];
    *out = (gb_lab_traffic){
        .packets_sent = rtnl_link_get_stat(port, RTNL_LINK_RX_PACKETS) - before.packets_sent,
        .packets_received =
            rtnl_link_get_stat(port, RTNL_LINK_TX_PACKETS) - before.packets_received,
        .bytes_sent = rtnl_link_get_stat(port, RTNL_LINK_RX_BYTES) - before.bytes_sent,
        .bytes_received = rtnl_link_get_stat(port, RTNL_LINK_TX_BYTES) - before.bytes_received};
    rtnl_link_put(port);
    return check_snooping(lab, err);
}

typedef struct group_count {
    uint32_t first_port; /* By index. */
    uint32_t end_port;
    uint32_t count;
    in_addr_t last; /* A group with many members can go on in the next message. */
} group_count;

static void take_members(const struct nlattr *group, group_count *groups)
{
    struct nlattr *member;
    int left;
    nla_for_each_nested(member, group, left)
    {
        struct br_mdb_entry entry;
        if (nla_type(member) == MDBA_MDB_ENTRY_INFO &&
            nla_memcpy(&entry, member, sizeof entry) == sizeof entry &&
            entry.ifindex >= groups->first_port && entry.ifindex < groups->end_port &&
            entry.addr.proto == htons(ETH_P_IP) && entry.addr.u.ip4 != groups->last &&
            ntohl(entry.addr.u.ip4) > LAST_LINK_LOCAL_GROUP) {
            groups->count++;
            groups->last = entry.addr.u.ip4;
        }
    }
}

static int take_groups(struct nl_msg *message, void *groups)
{
    const struct nlattr *table =
        nlmsg_find_attr(nlmsg_hdr(message), sizeof(struct br_port_msg), MDBA_MDB);
    if (!table) {
        return NL_OK;
    }
    struct nlattr *group;
    int left;
    nla_for_each_nested(group, table, left)
    {
        take_members(group, groups);
    }
    return NL_OK;
}

gb_status gb_lab_count_groups_of(gb_lab *lab, uint32_t first, uint32_t end, uint32_t *count,
                                 gb_error *err)
{
    group_count groups = {.first_port = (uint32_t)gb_lab_port_index(first),
                          .end_port = (uint32_t)gb_lab_port_index(end)};
    struct br_port_msg all = {.family = AF_BRIDGE};
    int result = ask(lab->netlink, RTM_GETMDB, NLM_F_DUMP, &all, sizeof all, take_groups, &groups);
    *count = groups.count;
    /* A table that changed while it was read is still as good as a sample can be. */
    return result < 0 && result != -NLE_DUMP_INTR ? refuse_reading(result, err) : GB_OK;
}

gb_status gb_lab_count_groups(gb_lab *lab, uint32_t *count, gb_error *err)
{
    return gb_lab_count_groups_of(lab, 0, lab->hosts, count, err);
}
