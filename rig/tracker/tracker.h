/* Follows the orientation of the head in the room, so it also senses the turntable. */
#pragma once

#include "core/sphere/direction.h"
#include "core/strings.h"
#include "formats/config/devices.h"
#include "rig/operator.h"
#include "rig/tracker/mounting.h"

typedef struct {
    Rotation mean;     /* in our axes (x front, y left, z up), from the tracker's own zero */
    double wander_deg; /* the furthest that one reading lay from the first */
} Pose;

typedef struct Tracker Tracker;

struct Tracker {
    /* Forgets the readings so far. */
    void (*begin)(Tracker *self);

    /* Sums up the readings since `begin`. Waits a bounded time for the first, and fails when the tracker has
     * fallen silent. */
    bool (*end)(Tracker *self, Pose *pose, Error *error);

    void (*close)(Tracker *self);

    char description[160];

    bool order_is_open; /* neither the config nor the sender tells it */
    Mounting mounting;  /* applied to each pose, once a rig's ritual has found it */
};

/* Checks the section without touching a device. */
bool tracker_check(const TrackerConfig *config, Error *error);

StringList tracker_drivers(void);

/* Fails unless a reading arrives. */
bool tracker_open(const TrackerConfig *config, Operator person, Tracker **result, Error *error);
