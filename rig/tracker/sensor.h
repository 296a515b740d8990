/* Where a tracker's readings come from. A driver is one file here and one row in tracker.c, which runs it on
 * a thread and sums its readings up. */
#pragma once

#include <stdatomic.h>

#include "formats/config/devices.h"
#include "rig/network/sender.h"
#include "rig/operator.h"
#include "rig/serial/line.h"

typedef struct Sensor Sensor;

/* The last values of a tracker that sends each one alone, as MIDI controllers. */
typedef struct {
    double values[4];
    unsigned heard; /* a bit for each */
    int next;       /* the index after that of the last value, or 0 once the reading is delivered */
    int last_controller, last_bits;
    double hint_s; /* when to ask for a movement; 0 once that is done */
} Controllers;

struct Sensor {
    const TrackerConfig *config;

    /* Takes the numbers of one message, and tells whether they are an orientation. */
    bool (*deliver)(Sensor *self, const double *numbers, size_t count);

    /* Is told of what came and is of no use, such as "the text 'ERR'". */
    void (*pass_over)(Sensor *self, const char *description);

    Operator person;
    atomic_bool in_use; /* poses have been asked for, so the tracker's zero must stay from now on */

    /* The driver sets these. The last two describe the numbers that it delivers next. */
    char place[160]; /* for messages */
    bool of_phone;   /* they are a phone's x, y, z, w */
    double read_s;   /* when they were read, by our clock; 0 where they come at once */

    /* For the driver's own use. */
    Line *line;
    int socket;
    Sender sender;
    struct Phone *phone;
    Bytes unread;
    bool in_step;
    char path[128];
    int zeros;
    Controllers controllers;
};

static inline void sensor_close_line(Sensor *sensor)
{
    sensor->line->close(sensor->line);
}

enum { SENSOR_MOST_NUMBERS = 16 };

typedef struct {
    const char *name;
    const char *cure_for_silence, *cure_for_nonsense;
    bool (*check)(const TrackerConfig *config, Error *error); /* may be NULL */
    bool (*open)(Sensor *sensor, Error *error);

    /* Waits at most `wait_s` for data, and delivers the messages in it. */
    bool (*listen)(Sensor *sensor, double wait_s, Error *error);

    void (*close)(Sensor *sensor);

    const ReadingFormat *own_format; /* NULL where the config tells */
    double startup_s, timeout_s;     /* where the config gives none; 0 for the usual ones */
    const char *greeting;            /* what the operator is told at the first reading; may be NULL */
} SensorDriver;

extern const SensorDriver sensor_serial, sensor_osc, sensor_opentrack, sensor_supperware,
    sensor_mrheadtracker, sensor_phone;

/* Each delivers what one packet holds, and tells whether that was an orientation. */
bool opentrack_deliver_packet(Sensor *sensor, unsigned char *packet, size_t size);
bool osc_deliver_packet(Sensor *sensor, unsigned char *packet, size_t size);
