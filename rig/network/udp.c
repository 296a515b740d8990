#include "rig/network/udp.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/strings.h"

bool network_read_port(const char *key, const char *text, int *port, Error *error)
{
    char *end;
    const long number = strtol(text, &end, 10);
    if (*end || number < 1 || number > 65535)
        return REFUSE(error, "'%s' is no `%s` number; give from 1 to 65535", text, key);
    *port = (int)number;
    return true;
}

bool udp_find(const char *host, int port, struct addrinfo **address)
{
    const struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
    OWNED char *service = string_format("%d", port);
    return !getaddrinfo(string_same(host, "localhost") ? "127.0.0.1" : host, service, &hints, address);
}

bool udp_receive(int socket, double wait_s, void *data, size_t *size, struct sockaddr_storage *sender)
{
    const size_t room = *size;
    struct pollfd input = {.fd = socket, .events = POLLIN};
    socklen_t length = sizeof *sender;
    *size = 0;
    if (poll(&input, 1, (int)ceil(1000 * fmax(wait_s, 0))) <= 0)
        return true;
    const ssize_t count =
        recvfrom(socket, data, room, MSG_DONTWAIT, (struct sockaddr *)sender, sender ? &length : NULL);
    if (count < 0)
        return errno == EAGAIN || errno == EINTR;
    *size = (size_t)count;
    return true;
}

UdpPeer udp_peer(const struct sockaddr_storage *sender)
{
    UdpPeer peer = {0};
    char port[8] = "";
    getnameinfo((const struct sockaddr *)sender, sizeof *sender, peer.address, sizeof peer.address, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    peer.port = (int)strtol(port, NULL, 10);
    return peer;
}
