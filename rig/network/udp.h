/* UDP sockets. Addresses are numeric, so nothing waits for a name server. */
#pragma once

#include <netdb.h>

#include "core/error.h"

typedef struct {
    char address[64];
    int port;
} UdpPeer;

/* `key` is the config's, for the message. */
bool network_read_port(const char *key, const char *text, int *port, Error *error);

/* False where `host` is no address. The caller releases the result with freeaddrinfo(). */
bool udp_find(const char *host, int port, struct addrinfo **address);

/* Waits at most `wait_s` for one datagram, and changes `size` from the room to its length, or to 0. `sender`
 * may be NULL. On failure, errno tells why. */
bool udp_receive(int socket, double wait_s, void *data, size_t *size, struct sockaddr_storage *sender);

UdpPeer udp_peer(const struct sockaddr_storage *sender);
