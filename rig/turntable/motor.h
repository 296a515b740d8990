/* What turns the table. A driver is one file here and one row in turntable.c, which keeps the limits, the
 * settling time and the rule that every failure stops the table. */
#pragma once

#include <math.h>

#include "formats/config/devices.h"
#include "rig/operator.h"
#include "rig/serial/line.h"

typedef struct {
    const TurntableConfig *config;
    Operator person;
    Line *line;       /* a driver without a baud rate opens its own, or has none */
    double angle_deg; /* counter-clockwise; NAN while nobody knows */
    double startup_s;
    double top_speed_deg_s; /* the config's, unless the controller allows less */
    bool unheard;           /* the greeting gave no proof that the controller is there */
    bool turning;           /* and nothing has gone wrong with it */

    /* For the driver's own use. */
    Bytes unread, strange;
    double offset, asked_s;
    double near_deg;  /* within half a turn of a table that counts no turns; NAN after it went astray */
    int homing_sense; /* +1 where homing raises the angle, -1 where it lowers it, 0 where nobody knows */
    bool homing;
    bool halted; /* the controller has said that it stopped by itself */
} Motor;

typedef struct {
    const char *name;
    int baud;

    /* Checks the keys that only this driver reads. This and the next may be NULL. */
    bool (*check)(const TurntableConfig *config, Error *error);

    /* Makes contact without moving the table, which stands at the motor's angle. */
    bool (*greet)(Motor *motor, Error *error);

    /* Returns on arrival. The motor's angle is NAN meanwhile. */
    bool (*move)(Motor *motor, double from_deg, double to_deg, Error *error);

    /* Halts a failed move or homing, and sets the motor's angle where the controller tells it. May be NULL.
     */
    bool (*stop)(Motor *motor, Error *error);

    /* Whether the config has the table find its own position. This and the next may be NULL. */
    bool (*homes)(const TurntableConfig *config);

    /* Returns when the table stands at its home angle. It starts at `from_deg`, a guess that may be NAN. */
    bool (*home)(Motor *motor, double from_deg, Error *error);

    /* Queues a stretch that follows the last without a stop. This and the next are NULL for a controller that
     * cannot turn steadily and tell its angle meanwhile. */
    bool (*add_stretch)(Motor *motor, double to_deg, double speed_deg_s, Error *error);

    /* Asks where it is on that way, and clears `turning` where it rests at the end. */
    bool (*locate)(Motor *motor, double from_deg, double to_deg, double *angle_deg, Error *error);
} MotorDriver;

extern const MotorDriver motor_grbl, motor_et250, motor_template, motor_manual;

/* The controller's units in one counter-clockwise degree: negative where it counts the other way. */
static inline double motor_scale(const TurntableConfig *config)
{
    return config->sense == SENSE_CLOCKWISE ? -config->units_per_degree : config->units_per_degree;
}

static inline double motor_home_deg(const TurntableConfig *config)
{
    return isnan(config->home_deg) ? 0 : config->home_deg;
}

/* How long a move may take, with room for a gentle acceleration. */
static inline double motor_patience_s(const Motor *motor, double distance_deg)
{
    return 2 * distance_deg / motor->top_speed_deg_s + 5 * motor->config->line.timeout_s;
}
