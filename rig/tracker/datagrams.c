#include "rig/tracker/datagrams.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core/notice.h"
#include "core/system.h"

enum { LARGEST_PACKET = 8192 };

static const char *host_of(const TrackerConfig *config)
{
    return config->host ? config->host : "127.0.0.1";
}

/* `port` stays as it is where the config gives none. */
static bool find_address(const TrackerConfig *config, int *port, struct addrinfo **address, Error *error)
{
    if (config->port && !network_read_port("port", config->port, port, error))
        return false;
    return udp_find(host_of(config), *port, address) ||
           REFUSE(error, "'%s' is no `host`; give a numeric address of this computer, such as 127.0.0.1",
                  config->host);
}

bool datagrams_check(const TrackerConfig *config, Error *error)
{
    struct addrinfo *address = NULL;
    if (!find_address(config, &(int){0}, &address, error))
        return false;
    freeaddrinfo(address);
    return true;
}

bool datagrams_open(Sensor *sensor, int default_port, Error *error)
{
    struct addrinfo *address = NULL;
    int port = default_port;
    if (!find_address(sensor->config, &port, &address, error))
        return false;
    snprintf(sensor->place, sizeof sensor->place, "UDP port %d of %s", port, host_of(sensor->config));
    sensor->socket = socket(address->ai_family, SOCK_DGRAM, 0);
    const bool bound = sensor->socket >= 0 && !bind(sensor->socket, address->ai_addr, address->ai_addrlen);
    const int cause = errno;
    freeaddrinfo(address);
    if (bound)
        return true;
    if (sensor->socket >= 0)
        close(sensor->socket);
    return FAIL(error, "cannot listen on %s: %s; %s", sensor->place, strerror(cause),
                cause == EADDRINUSE
                    ? "close the program that listens there, or have the tracker send to another `port`"
                : cause == EACCES ? "have the tracker send to a `port` above 1023"
                                  : "`host` is the address of this computer, not the sender's");
}

bool datagrams_listen(Sensor *sensor, double wait_s, DatagramReader read, Error *error)
{
    _Alignas(double) unsigned char packet[LARGEST_PACKET];
    size_t size = sizeof packet;
    struct sockaddr_storage from = {0};
    if (!udp_receive(sensor->socket, wait_s, packet, &size, &from))
        return FAIL(error, "cannot read %s: %s; check the network", sensor->place, strerror(errno));
    if (!size)
        return true;
    const UdpPeer peer = udp_peer(&from);
    if (!sender_admits(&sensor->sender, &peer, clock_now_s(), !sensor->in_use))
        WARN("a second sender on %s is ignored; the head tracker is the one at %s that came first",
             sensor->place, sensor->sender.first.address);
    else if (read(sensor, packet, size))
        sender_note(&sensor->sender, &peer, clock_now_s());
    return true;
}

void datagrams_close(Sensor *sensor)
{
    close(sensor->socket);
}
