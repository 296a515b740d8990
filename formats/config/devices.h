/* The config's sections that describe devices. A section that is left out has a NULL driver. */
#pragma once

#include "formats/config/keys.h"

typedef struct {
    char *device; /* any unique part of a name; NULL for the system's default */
    int rate_hz;
    int left, right;                     /* inputs, from 1 */
    int loopback_output, loopback_input; /* 0 without a loopback */
    double max_latency_s;                /* without a loopback, the longest round trip that is searched for */
} AudioConfig;

typedef struct {
    char *driver;
    char *port;
    double settle_s; /* after the contacts have moved */
} SwitchConfig;

typedef struct {
    char *driver;
    char *port;
    double speed_deg_s;
    double settle_s;
    double min_deg, max_deg; /* how far the cables let the subject turn, counter-clockwise from the start */
    double step_deg;         /* the angles that it can stop at are multiples of this; 0 for any */
} TurntableConfig;

typedef struct {
    char *driver;
    char *port;
    double
        tolerance_deg; /* a take is made again when the head is further than this from where it should be */
} TrackerConfig;

extern const Key audio_keys[], switch_keys[], turntable_keys[], tracker_keys[];
