/* Turns the subject. Angles are counter-clockwise seen from above, whatever the motor does: turning by +a, to
 * the subject's left, moves every source to azimuth -a. */
#pragma once

#include "core/strings.h"
#include "formats/config/devices.h"
#include "rig/operator.h"

typedef struct Turntable Turntable;

struct Turntable {
    /* Returns when the table has arrived and settled. Refuses an angle past the travel limits. On a failure
     * or on interrupt_requested() it stops the table. */
    bool (*turn)(Turntable *self, double angle_deg, Error *error);

    /* Stops the table where it is, and frees it. */
    void (*close)(Turntable *self);

    double angle_deg; /* where it stands, as far as that is known; NAN after a move that ended nobody knows
                         where */
    char description[160];

    /* Lets the table find its home switch, and then turns it to 0. NULL for a table without one, and once it
     * has been done; until then `turn` does it first. */
    bool (*home)(Turntable *self, Error *error);

    bool unheard; /* the controller gave no proof that it is there */

    /* For [turntable] continuous. `add_stretch` adds a stretch at a steady speed to the table's way and
     * returns at once; `angle_deg` is then where that way ends, and `turn` waits for it. Failures are as for
     * `turn`. */
    bool (*add_stretch)(Turntable *self, double to_deg, double speed_deg_s, Error *error);
    bool (*locate)(Turntable *self, double *angle_deg, Error *error); /* as it returns */
    void (*halt)(Turntable *self);                                    /* drops the rest of the way */
};

/* Checks the section without touching a device. */
bool turntable_check(const TurntableConfig *config, Error *error);

StringList turntable_drivers(void);

/* Whether the table finds its own position, so that nobody needs to know where it stands. */
bool turntable_homes(const TurntableConfig *config);

/* Greets the table without moving it. A controller that forgets its position is told that it stands at
 * `angle_deg`. */
bool turntable_open(const TurntableConfig *config, double angle_deg, Operator person, Turntable **result,
                    Error *error);
