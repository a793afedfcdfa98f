#include "netsim/capture/packet.h"

#include <arpa/inet.h>
#include <stdio.h>

gb_address_text gb_packet_address_text(const gb_address *address)
{
    const bool is_ipv4 = gb_packet_address_is_ipv4(address);
    char host[INET6_ADDRSTRLEN];
    inet_ntop(is_ipv4 ? AF_INET : AF_INET6, address->host + (is_ipv4 ? GB_IPV4_HOST_AT : 0), host,
              sizeof host);
    gb_address_text out;
    if (address->port == 0) {
        snprintf(out.text, sizeof out.text, "%s", host);
    } else {
        snprintf(out.text, sizeof out.text, is_ipv4 ? "%s:%u" : "[%s]:%u", host, address->port);
    }
    return out;
}
