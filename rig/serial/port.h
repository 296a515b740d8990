/* Serial ports (libserialport). */
#pragma once

#include "formats/config/devices.h"
#include "rig/serial/line.h"

/* Opens the port for this program alone, with eight data bits and one stop bit. `path` may be a link. */
bool port_open(const char *path, const LineConfig *config, int default_baud, Line **line, Error *error);

typedef struct {
    char path[128];
    char stable_path[512]; /* a link that survives replugging; empty without one */
    char description[160];
} PortInfo;

/* The caller frees the result. */
PortInfo *port_list(size_t *count);
