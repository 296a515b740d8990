/* The config's sections that describe devices. A section that is left out has a NULL driver. */
#pragma once

#include "formats/config/keys.h"

typedef struct {
    char *device;                       /* any unique part of a name; NULL for the system's default */
    char *output_device, *input_device; /* likewise, in place of `device` for one direction */
    int rate_hz;
    int left, right;                     /* inputs, from 1 */
    int loopback_output, loopback_input; /* 0 without a loopback */
    double max_latency_s;                /* without a loopback, the longest round trip that is searched for */
    double buffer_s;                     /* asked of the device; NAN for its own safe choice */
    double timeout_s;                    /* a device that delivers nothing for this long has stopped */
} AudioConfig;

typedef enum { AUDIO_OUTPUT, AUDIO_INPUT, AUDIO_DIRECTIONS } AudioDirection;

/* What the config names for one direction, or NULL. */
const char *audio_device_name(const AudioConfig *config, AudioDirection direction);

/* One text for the device or the pair, where NULL is the default. The caller frees it. */
char *audio_identity(const char *output, const char *input);

typedef enum { PARITY_NONE, PARITY_EVEN, PARITY_ODD } Parity;

/* The keys that all serial devices share. */
typedef struct {
    int baud;         /* 0 for the driver's own */
    int parity;       /* a Parity */
    double timeout_s; /* for one reply */
    double startup_s; /* how long the device needs after its port is opened; NAN for the driver's own */
} LineConfig;

typedef struct {
    char *driver;
    char *port; /* of each board, separated by commas */
    LineConfig line;
    char *address;    /* of each Modbus board, likewise */
    int relays;       /* on each board; 0 where the table tells */
    bool read_back;   /* where the board can */
    double release_s; /* between opening one relay and closing the next */
    double settle_s;  /* after the contacts have moved */

    /* The patterns of the `template` driver: commands, then what the board answers. */
    char *init, *on, *off, *query;
    char *reply, *is_on, *is_off;
} SwitchConfig;

typedef enum { SENSE_COUNTERCLOCKWISE, SENSE_CLOCKWISE } Sense;

typedef struct {
    char *driver;
    char *port;                    /* a serial port, or the number of a UDP port */
    char *host;                    /* the address of a table on the network */
    int position_port, local_port; /* of UDP; 0 for the driver's own */
    LineConfig line;
    double speed_deg_s;
    bool continuous; /* it keeps turning during the takes */
    double settle_s;
    double min_deg, max_deg; /* how far the cables let the subject turn, counter-clockwise from the start */
    double step_deg;         /* the angles that it can stop at are multiples of this; 0 for any */
    int sense;               /* a Sense: how the table turns, seen from above, when its position rises */
    double units_per_degree; /* of the controller's position */
    int axis;                /* of GRBL: 0 for X, then Y, Z, A, B and C */
    double home_deg;         /* where homing leaves the table; NAN where not given */

    /* The patterns of the `template` driver: commands, then what the controller answers. */
    char *init, *move, *stop, *query;
    char *arrived, *fault;
} TurntableConfig;

typedef enum { READING_WXYZ, READING_XYZW, READING_YAW_PITCH_ROLL, READING_AUTO } ReadingFormat;

typedef struct {
    char *driver;
    char *port;      /* a serial or MIDI port, or the number of a network's port */
    LineConfig line; /* its timeout too is NAN for the driver's own */
    char *host;      /* the address of this computer to listen on; NULL where none is given */
    char *path;      /* of the OSC messages; NULL for any */
    int format;      /* a ReadingFormat */
    char *axes;      /* the tracker's axes that point to the front, left and up, such as "y -x z"; or NULL */

    /* A take is made again when the head is further than this from where it should be. */
    double tolerance_deg;
} TrackerConfig;

/* What the config leaves to the opening ritual: how the tracker sits on the head, and also whether it sends
 * w, x, y, z or x, y, z, w. */
bool tracker_mount_is_open(const TrackerConfig *config);
bool tracker_order_is_open(const TrackerConfig *config);

extern const Key audio_keys[], switch_keys[], turntable_keys[], tracker_keys[];
