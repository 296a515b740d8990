/* The addresses at which another device, such as a phone, may reach this computer. */
#pragma once

#include <net/if.h>
#include <netinet/in.h>
#include <stddef.h>

enum { MOST_NETWORKS = 16 };

typedef struct {
    size_t count;
    struct {
        char address[INET_ADDRSTRLEN], interface[IF_NAMESIZE];
    } items[MOST_NETWORKS];
} NetworkAddresses;

/* IPv4, of the interfaces that are connected, without the loopback and tunnels. */
NetworkAddresses network_addresses(void);

/* Such as "192.168.1.20 (wlan0), 10.0.0.7 (eth0)". The caller frees it. */
char *network_addresses_text(const NetworkAddresses *addresses);
