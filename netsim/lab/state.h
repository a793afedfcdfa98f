/* The inside of a lab. */
#ifndef GB_NETSIM_LAB_STATE_H
#define GB_NETSIM_LAB_STATE_H

#include "netsim/lab/lab.h"

#define GB_LAB_PREFIX_BITS 16
#define GB_LAB_PORT_NAME "port%u"

/* Chosen, so that nothing has to be looked up. The ends of a veth must differ in index, or the
 * kernel takes up to a second to notice their carrier. */
enum {
    GB_LAB_INTERFACE_INDEX = 100,
    GB_LAB_BRIDGE_INDEX = 101,
    GB_LAB_FIRST_PORT_INDEX = 1000
};

typedef struct gb_lab_faults {
    double loss;
    bool is_cut[GB_LAB_MAX_HOSTS];
    bool is_apart[GB_LAB_MAX_HOSTS];
    bool is_spared[GB_LAB_MAX_HOSTS];
} gb_lab_faults;

/* The descriptors are all that keeps the namespaces alive. One that is not open is -1. */
struct gb_lab {
    uint32_t hosts;
    int user_namespace;
    int switch_namespace;
    int switch_socket; /* Netlink, opened in the switch's namespace. */
    int host_namespaces[GB_LAB_MAX_HOSTS];

    struct nl_sock *netlink; /* Takes over switch_socket. */
    gb_lab_faults faults;
    gb_lab_traffic at_start[GB_LAB_MAX_HOSTS];
};

static inline struct in_addr gb_lab_ipv4(uint32_t host)
{
    return (struct in_addr){htonl((UINT32_C(10) << 24 | UINT32_C(77) << 16) + 1 + host)};
}

static inline int gb_lab_port_index(uint32_t host)
{
    return GB_LAB_FIRST_PORT_INDEX + (int)host;
}

gb_status gb_lab_check_host(const gb_lab *lab, uint32_t host, gb_error *err);

/* Moves this process to the lab's user namespace, and to one of its network namespaces. */
gb_status gb_lab_join(const gb_lab *lab, int network_namespace, gb_error *err);

/* Moves this process to new namespaces, wires them up and fills in the descriptors. */
gb_status gb_lab_build(gb_lab *lab, gb_error *err);

#endif
