/* What the trackers that send over UDP share: a socket on one address of this computer, which keeps to
 * the first sender of an orientation. */
#pragma once

#include "rig/tracker/sensor.h"

/* Tells whether the packet held an orientation. */
typedef bool (*DatagramReader)(Sensor *sensor, unsigned char *packet, size_t size);

bool datagrams_check(const TrackerConfig *config, Error *error);
bool datagrams_open(Sensor *sensor, int default_port, Error *error);
bool datagrams_listen(Sensor *sensor, double wait_s, DatagramReader read, Error *error);
void datagrams_close(Sensor *sensor);
