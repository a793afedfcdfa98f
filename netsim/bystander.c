#include "netsim/network.h"

void gb_netsim_set_bystander(gb_netsim *net, const gb_bystander *bystander)
{
    net->bystander = *bystander;
}

void gb_netsim_whisper(gb_netsim *net, uint32_t host, const uint8_t *bytes, size_t size)
{
    gb_host *listener = gb_netsim_host(net, host);
    if (listener->state == GB_HOST_RUNNING) {
        const gb_address from = gb_host_address(GB_BYSTANDER);
        const gb_machine *machine = &listener->program.machine;
        machine->receive(machine->self, net->now_ns, &from, bytes, size);
        gb_host_follow_deadline(listener);
    }
}
