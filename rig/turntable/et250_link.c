#include "rig/turntable/et250_link.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/strings.h"
#include "core/system.h"
#include "rig/network/udp.h"

enum { COMMAND_PORT = 6667, LOCAL_PORT = 6668, ETHERNET_BAUD = 10000000 };
enum { VERDICT_BYTES = 2, POSITION_BYTES = 7, TENTHS_PER_TURN = 3600 };

#define GAP_S 0.01

typedef struct {
    Line line;
    int socket;
    struct sockaddr_in commands, positions;
} Link;

static unsigned char checksum(const unsigned char *bytes, size_t count)
{
    unsigned char sum = 0;
    for (size_t i = 0; i < count; i++)
        sum ^= bytes[i];
    return sum;
}

Bytes et250_request(Et250Command command, int tenths_of_degree)
{
    unsigned char bytes[4] = {command, tenths_of_degree >> 8, tenths_of_degree & 0xFF};
    bytes[3] = checksum(bytes, 3);
    return bytes_of(bytes, sizeof bytes);
}

static Et250Reply parse_reply(const Bytes *datagram)
{
    const unsigned char *data = datagram->data;
    if (datagram->count == VERDICT_BYTES && !data[1])
        return (Et250Reply){data[0] == 0x33                      ? ET250_ACCEPTED
                            : data[0] == 0x66 || data[0] == 0x77 ? ET250_REFUSED
                                                                 : ET250_NOTHING};
    if (datagram->count != POSITION_BYTES || checksum(data, POSITION_BYTES) || (data[0] != 4 && data[0] != 5))
        return (Et250Reply){ET250_NOTHING};
    const int tenths = 256 * data[3] + data[4];
    if (data[1] || data[2] || tenths >= TENTHS_PER_TURN)
        return (Et250Reply){ET250_NOTHING};
    return (Et250Reply){data[0] == 4 ? ET250_MOVING : ET250_AT_REST, tenths / 10.0};
}

static bool is_one_device(struct in_addr address)
{
    const uint32_t number = ntohl(address.s_addr);
    return number >> 24 && number >> 24 < 224; /* from there on they are groups */
}

static bool read_addresses(const TurntableConfig *config, Link *link, Error *error)
{
    int port = COMMAND_PORT;
    if (!config->host)
        return REFUSE(error, "the et250 driver needs the table's own IPv4 address as `host`");
    if (config->port && !network_read_port("port", config->port, &port, error))
        return false;
    const int position_port = config->position_port ? config->position_port : port + 1;
    if (position_port > 65535)
        return REFUSE(error, "no port follows `port` %d; give `position_port`", port);
    struct sockaddr_in *address = &link->commands;
    *address = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    const char *host = string_same(config->host, "localhost") ? "127.0.0.1" : config->host;
    if (inet_pton(AF_INET, host, &address->sin_addr) != 1 || !is_one_device(address->sin_addr))
        return REFUSE(error, "'%s' is no `host`; give the table's own IPv4 address, as four numbers", host);
    link->positions = *address;
    link->positions.sin_port = htons((uint16_t)position_port);
    snprintf(link->line.name, sizeof link->line.name, "%s:%d", host, port);
    return true;
}

bool et250_check_address(const TurntableConfig *config, Error *error)
{
    return read_addresses(config, &(Link){0}, error);
}

static bool fail_network(const Line *line, Error *error)
{
    return FAIL(error,
                "cannot reach %s: %s; check the network cable, and that this computer has an address in "
                "the table's network",
                line->name, strerror(errno));
}

static bool write_link(Line *line, const Bytes *bytes, Error *error)
{
    Link *link = (Link *)line;
    if (bytes->data[0] == ET250_POSITION)
        line->next_poll_s = clock_now_s() + ET250_POLL_S;
    const struct sockaddr_in *to = bytes->data[0] == ET250_POSITION ? &link->positions : &link->commands;
    return sendto(link->socket, bytes->data, bytes->count, MSG_DONTWAIT, (const struct sockaddr *)to,
                  sizeof *to) >= 0 ||
           fail_network(line, error);
}

/* An old table may answer from any of its ports, so only the sender's address is compared. */
static bool read_link(Line *line, double wait_s, Bytes *bytes, Error *error)
{
    const Link *link = (Link *)line;
    struct sockaddr_storage sender;
    unsigned char datagram[128];
    size_t size = sizeof datagram;
    if (!udp_receive(link->socket, wait_s, datagram, &size, &sender))
        return fail_network(line, error);
    if (size && ((struct sockaddr_in *)&sender)->sin_addr.s_addr == link->commands.sin_addr.s_addr)
        bytes_append(bytes, datagram, size);
    return true;
}

static void close_link(Line *line)
{
    if (((Link *)line)->socket >= 0)
        close(((Link *)line)->socket);
    free(line);
}

/* The address of this computer that faces the table. Connecting a UDP socket sends nothing. */
static bool find_own_address(const Link *link, struct sockaddr_in *own, Error *error)
{
    const int trial = socket(AF_INET, SOCK_DGRAM, 0);
    const bool found =
        (trial >= 0 && !connect(trial, (const struct sockaddr *)&link->commands, sizeof *own) &&
         !getsockname(trial, (struct sockaddr *)own, &(socklen_t){sizeof *own})) ||
        fail_network(&link->line, error);
    if (trial >= 0)
        close(trial);
    return found;
}

/* The table takes each new port for one more client, and too many hang it, so ours is always the same. Only
 * a relay on this very computer may hold that one itself. */
static bool bind_socket(Link *link, int local_port, Error *error)
{
    struct sockaddr_in own = {0};
    if (!find_own_address(link, &own, error))
        return false;
    if (!local_port && own.sin_addr.s_addr != link->commands.sin_addr.s_addr)
        local_port = LOCAL_PORT;
    own.sin_port = htons((uint16_t)local_port);
    link->socket = socket(AF_INET, SOCK_DGRAM, 0);
    return (link->socket >= 0 && !bind(link->socket, (const struct sockaddr *)&own, sizeof own)) ||
           FAIL(
               error,
               "cannot use this computer's UDP port %d for %s: %s; close any other program that talks to the "
               "table, or give another `local_port`",
               local_port, link->line.name, strerror(errno));
}

bool et250_connect(const TurntableConfig *config, Line **line, Error *error)
{
    Link *link = NEW(Link, 1);
    *link = (Link){{write_link, read_link, close_link, ETHERNET_BAUD, config->line.timeout_s, GAP_S}, -1};
    if (!read_addresses(config, link, error) || !bind_socket(link, config->local_port, error)) {
        close_link(&link->line);
        return false;
    }
    *line = &link->line;
    return true;
}

/* Replies carry no number, so a late one can be told from the one wanted only by its kind. */
bool et250_exchange(Line *line, const Bytes *request, Et250Reply *reply, Error *error)
{
    *reply = (Et250Reply){ET250_NOTHING};
    if (!line_discard(line, error) || !line_send(line, request, error))
        return false;
    line->unawaited = false;
    const double deadline_s = clock_now_s() + line->timeout_s;
    for (double left_s = line->timeout_s; left_s > 0 && reply->kind == ET250_NOTHING;) {
        Bytes datagram = {0};
        left_s = deadline_s - clock_now_s(); /* the last read follows the deadline, in case we were stalled */
        if (!line->read(line, left_s, &datagram, error))
            return false;
        const Et250Reply heard = parse_reply(&datagram);
        const bool is_position = heard.kind == ET250_MOVING || heard.kind == ET250_AT_REST;
        if (is_position == (request->data[0] == ET250_POSITION))
            *reply = heard;
        if (datagram.count)
            line->reply = datagram;
    }
    return true;
}

bool et250_read_position(Line *line, Et250Reply *reply, Error *error)
{
    const Bytes request = et250_request(ET250_POSITION, 0);
    for (int i = 0; i < LINE_ATTEMPTS; i++) {
        while (clock_now_s() < line->next_poll_s)
            clock_sleep(GAP_S);
        if (!et250_exchange(line, &request, reply, error))
            return false;
        if (reply->kind != ET250_NOTHING)
            return true;
    }
    if (line->reply.count)
        return FAIL(error,
                    "%s gives %s for its position, which the driver does not understand; check that "
                    "`host` is the table's",
                    line->name, bytes_quoted(&line->reply).text);
    return FAIL(error,
                "%s is silent: no position within %g s; check the cable and the keys `host`, `port` and "
                "`position_port`, close other programs that talk to the table, and switch it off and on",
                line->name, line->timeout_s);
}
