/* Memberships of multicast groups that are held only so that a switch sends their traffic here.
 * Their sockets have no port, so nothing is queued on them. */
#ifndef GB_NETSIM_CAPTURE_HELD_GROUPS_H
#define GB_NETSIM_CAPTURE_HELD_GROUPS_H

#include "base/array.h"
#include "ddm/socket/network.h"

/* One of all zeros is empty. */
typedef struct gb_held_groups {
    GB_ARRAY(int) sockets;
    uint32_t count;
} gb_held_groups;

/* Joins network->groups groups from network->first_group, on the network's interface. */
gb_status gb_hold_groups(gb_held_groups *held, const gb_network *network, gb_error *err);
void gb_release_groups(gb_held_groups *held);

#endif
