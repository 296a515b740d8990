#include "rig/network/addresses.h"

#include <arpa/inet.h>
#include <glib.h>
#include <ifaddrs.h>

#include "core/strings.h"

NetworkAddresses network_addresses(void)
{
    NetworkAddresses found = {0};
    struct ifaddrs *all;
    if (getifaddrs(&all))
        return found;
    for (const struct ifaddrs *each = all; each && found.count < MOST_NETWORKS; each = each->ifa_next) {
        if (!each->ifa_addr || each->ifa_addr->sa_family != AF_INET ||
            (each->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK | IFF_POINTOPOINT)) != IFF_RUNNING)
            continue;
        inet_ntop(AF_INET, &((const struct sockaddr_in *)each->ifa_addr)->sin_addr,
                  found.items[found.count].address, INET_ADDRSTRLEN);
        g_strlcpy(found.items[found.count++].interface, each->ifa_name, IF_NAMESIZE);
    }
    freeifaddrs(all);
    return found;
}

char *network_addresses_text(const NetworkAddresses *addresses)
{
    char *text = string_copy(addresses->count ? "" : "none, since it is in no network");
    for (size_t i = 0; i < addresses->count; i++)
        string_append(&text, "%s%s (%s)", i ? ", " : "", addresses->items[i].address,
                      addresses->items[i].interface);
    return text;
}
