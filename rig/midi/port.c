#include "rig/midi/port.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef HAVE_ALSA
#include <alsa/asoundlib.h>
#endif

#include "core/memory.h"
#include "core/strings.h"

enum { MIDI_BAUD = 31250 };

typedef struct {
    Line line;
    int descriptor;
} Port;

#ifdef HAVE_ALSA
static void list_card(int card, MidiPort **ports, size_t *count)
{
    OWNED char *name = string_format("hw:%d", card);
    OWNED snd_rawmidi_info_t *info = memory_new(1, snd_rawmidi_info_sizeof());
    snd_ctl_t *control = NULL;
    if (snd_ctl_open(&control, name, 0) < 0)
        return;
    for (int device = -1; snd_ctl_rawmidi_next_device(control, &device) >= 0 && device >= 0;) {
        snd_rawmidi_info_set_device(info, (unsigned)device);
        snd_rawmidi_info_set_stream(info, SND_RAWMIDI_STREAM_INPUT);
        if (snd_ctl_rawmidi_info(control, info) < 0)
            continue;
        *ports = memory_resize(*ports, *count + 1, sizeof **ports);
        MidiPort *port = &(*ports)[(*count)++];
        snprintf(port->path, sizeof port->path, "/dev/snd/midiC%dD%d", card, device);
        snprintf(port->name, sizeof port->name, "%s", snd_rawmidi_info_get_name(info));
    }
    snd_ctl_close(control);
}
#endif

MidiPort *midi_list(size_t *count)
{
    MidiPort *ports = NULL;
    *count = 0;
#ifdef HAVE_ALSA
    for (int card = -1; snd_card_next(&card) >= 0 && card >= 0;)
        list_card(card, &ports, count);
#endif
    return ports;
}

static char *squeezed(const char *name)
{
    char *letters = NEW(char, strlen(name) + 1);
    for (char *end = letters; *name; name++)
        if (*name != ' ')
            *end++ = (char)tolower((unsigned char)*name);
    return letters;
}

bool midi_choose(const MidiPort *ports, size_t count, const char *part, size_t *chosen, Error *error)
{
    OWNED char *wanted = squeezed(part);
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        OWNED char *name = squeezed(ports[i].name);
        if (strstr(name, wanted) && !found++)
            *chosen = i;
    }
    if (found > 1)
        return REFUSE(error,
                      "%zu MIDI ports are named like '%s'; give one from {{command devices}} as `port`",
                      found, part);
    return found || REFUSE(error,
                           "no MIDI port is named like '%s'; plug the device in, or give one from {{command "
                           "devices}} as `port`",
                           part);
}

static bool fail_disconnected(const Line *line, Error *error)
{
    return FAIL(error, "%s is disconnected; check its USB cable", line->name);
}

/* The driver's buffer holds far more than is ever sent. */
static bool write_port(Line *line, const Bytes *bytes, Error *error)
{
    return write(((Port *)line)->descriptor, bytes->data, bytes->count) == (ssize_t)bytes->count ||
           fail_disconnected(line, error);
}

static bool read_port(Line *line, double wait_s, Bytes *bytes, Error *error)
{
    struct pollfd input = {.fd = ((Port *)line)->descriptor, .events = POLLIN};
    if (poll(&input, 1, (int)ceil(1000 * fmax(wait_s, 0))) <= 0)
        return true;
    unsigned char chunk[256];
    const ssize_t count = read(input.fd, chunk, sizeof chunk);
    if (count > 0)
        bytes_append(bytes, chunk, (size_t)count);
    return count > 0 || (count < 0 && input.revents == POLLIN && (errno == EAGAIN || errno == EINTR)) ||
           fail_disconnected(line, error);
}

static void close_port(Line *line)
{
    close(((Port *)line)->descriptor);
    free(line);
}

static bool open_path(const char *path, bool for_writing, Line **line, Error *error)
{
    struct stat status;
    if (stat(path, &status))
        return REFUSE(
            error,
            "the MIDI port %s does not exist; plug the device in, or pick a port from {{command devices}}",
            path);
    if (!S_ISCHR(status.st_mode))
        return REFUSE(error, "%s is no MIDI port; {{command devices}} lists them", path);
    const int descriptor = open(path, (for_writing ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(error, "cannot open the MIDI port %s: %s; %s", path, strerror(errno),
                    errno == EACCES ? "join the group that owns it (usually `audio`) and log in again"
                                    : "close other programs that use it, or replug the device");
    Port *port = NEW(Port, 1);
    *port = (Port){{write_port, read_port, close_port, MIDI_BAUD}, descriptor};
    snprintf(port->line.name, sizeof port->line.name, "%s", path);
    *line = &port->line;
    return true;
}

bool midi_open(const char *port, bool for_writing, Line **line, Error *error)
{
    if (port[0] == '/')
        return open_path(port, for_writing, line, error);
    size_t count, chosen = 0;
    OWNED MidiPort *ports = midi_list(&count);
    return midi_choose(ports, count, port, &chosen, error) &&
           open_path(ports[chosen].path, for_writing, line, error);
}
