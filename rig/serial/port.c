#include "rig/serial/port.h"

#include <errno.h>
#include <glob.h>
#include <libserialport.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/memory.h"

typedef struct {
    Line line;
    struct sp_port *port;
    int descriptor;
} Port;

static bool fail_disconnected(const Line *line, Error *error)
{
    return FAIL(error, "%s is disconnected; check its serial cable and its power", line->name);
}

static bool write_port(Line *line, const Bytes *bytes, Error *error)
{
    const unsigned timeout_ms = (unsigned)ceil(1000 * line->timeout_s);
    const int written = sp_blocking_write(((Port *)line)->port, bytes->data, bytes->count, timeout_ms);
    if (written < 0)
        return fail_disconnected(line, error);
    return (size_t)written == bytes->count ||
           FAIL(error, "%s takes no more data; switch the device off and on", line->name);
}

/* The library's blocking read cannot tell a hang-up from silence, so poll() does the waiting. */
static bool read_port(Line *line, double wait_s, Bytes *bytes, Error *error)
{
    const Port *port = (Port *)line;
    struct pollfd input = {.fd = port->descriptor, .events = POLLIN};
    if (poll(&input, 1, (int)ceil(1000 * fmax(wait_s, 0))) <= 0)
        return true;
    unsigned char chunk[256];
    const int count = sp_nonblocking_read(port->port, chunk, sizeof chunk);
    if (count < 0 || (!count && input.revents & (POLLHUP | POLLERR | POLLNVAL)))
        return fail_disconnected(line, error);
    bytes_append(bytes, chunk, (size_t)count);
    return true;
}

static void close_port(Line *line)
{
    Port *port = (Port *)line;
    if (port->descriptor >= 0)
        sp_close(port->port);
    if (port->port)
        sp_free_port(port->port);
    free(port);
}

static bool claim(Port *port, Error *error)
{
    const char *path = port->line.name;
    const bool opened = sp_open(port->port, SP_MODE_READ_WRITE) == SP_OK;
    const int cause = errno;
    sp_get_port_handle(port->port, &port->descriptor);
    if (!opened && cause == EACCES)
        return FAIL(
            error,
            "no permission to open %s; join the group that owns it (usually `dialout`) and log in again",
            path);
    if (opened ? flock(port->descriptor, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK
               : cause == EBUSY || cause == EWOULDBLOCK)
        return FAIL(error, "%s is in use; close the other program, and give each device a port of its own",
                    path);
    return opened || FAIL(error, "cannot open the serial port %s: %s; replug the device, and check `port`",
                          path, strerror(cause));
}

static bool configure(const Port *port, Parity parity, Error *error)
{
    static const enum sp_parity parities[] = {SP_PARITY_NONE, SP_PARITY_EVEN, SP_PARITY_ODD};
    if (sp_set_baudrate(port->port, port->line.baud) != SP_OK)
        return REFUSE(error, "%s cannot run at %d baud; correct `baud`", port->line.name, port->line.baud);
    if (sp_set_bits(port->port, 8) != SP_OK || sp_set_parity(port->port, parities[parity]) != SP_OK ||
        sp_set_stopbits(port->port, 1) != SP_OK ||
        sp_set_flowcontrol(port->port, SP_FLOWCONTROL_NONE) != SP_OK)
        return FAIL(error, "cannot set up the serial port %s; check `parity`", port->line.name);

    /* Boards with USB on the chip stay mute without these. Not every port has the lines. */
    sp_set_dtr(port->port, SP_DTR_ON);
    sp_set_rts(port->port, SP_RTS_ON);
    sp_flush(port->port, SP_BUF_INPUT);
    return true;
}

static bool find(Port *port, const char *path, Error *error)
{
    OWNED char *device = realpath(path, NULL); /* the library refuses links */
    if (!device)
        return REFUSE(
            error,
            "the serial port %s does not exist; plug the device in, or pick a port from {{command devices}}",
            path);
    return sp_get_port_by_name(device, &port->port) == SP_OK ||
           REFUSE(error, "%s is no serial port; {{command devices}} lists them", path);
}

bool port_open(const char *path, const LineConfig *config, int default_baud, Line **line, Error *error)
{
    Port *port = NEW(Port, 1);
    port->line = (Line){write_port, read_port, close_port, .baud = config->baud ? config->baud : default_baud,
                        .timeout_s = config->timeout_s};
    port->descriptor = -1;
    snprintf(port->line.name, sizeof port->line.name, "%s", path);
    if (!find(port, path, error) || !claim(port, error) || !configure(port, config->parity, error)) {
        close_port(&port->line);
        return false;
    }
    *line = &port->line;
    return true;
}

static void find_stable_path(PortInfo *info)
{
    glob_t links = {0};
    if (!glob("/dev/serial/by-id/*", 0, NULL, &links))
        for (size_t i = 0; i < links.gl_pathc; i++) {
            OWNED char *target = realpath(links.gl_pathv[i], NULL);
            if (target && !strcmp(target, info->path))
                snprintf(info->stable_path, sizeof info->stable_path, "%s", links.gl_pathv[i]);
        }
    globfree(&links);
}

PortInfo *port_list(size_t *count)
{
    struct sp_port **ports = NULL;
    *count = 0;
    if (sp_list_ports(&ports) != SP_OK)
        return NULL;
    while (ports[*count])
        ++*count;
    PortInfo *list = NEW(PortInfo, *count);
    for (size_t i = 0; i < *count; i++) {
        const char *description = sp_get_port_description(ports[i]);
        snprintf(list[i].path, sizeof list[i].path, "%s", sp_get_port_name(ports[i]));
        snprintf(list[i].description, sizeof list[i].description, "%s", description ? description : "");
        find_stable_path(&list[i]);
    }
    sp_free_port_list(ports);
    return list;
}
