/* Keeps the table turning through the takes, and logs its angle on the audio clock.
 *
 * The table is given its way one take ahead, so it stops by itself if we pause or die. Each stretch gets the
 * speed at which the takes have kept up so far. */
#pragma once

#include "acquire/live/recorder.h"

/* The stretch of the way that belongs to one take. */
typedef struct {
    double from_deg, to_deg;
    double stop_deg; /* of its round */
    double sweeps_s;
} Slot;

typedef struct TableMotion {
    Recorder *recorder;
    double step_deg;  /* between the plan's stops; 0 where the table stands for every take */
    double lead_deg;  /* by which a round starts before its stop */
    bool retakes_too; /* so many are asked for that standing would take too long */

    bool moving;
    double goal_deg, goal_speed_deg_s; /* of the last stretch that the table was given */
    double speed_deg_s;                /* of the one that it is on */
    bool next_is_due;
    Slot slot, next;
    double gap_s, late_s; /* between takes; of this one's start */
    double idle_from_s;   /* when the last take would have ended, but for its gap */

    size_t count; /* of the log, which begins shortly before this take */
    double *times_s, *angles_deg;
    Error failure; /* during this take */
} TableMotion;

TableMotion table_motion_new(Recorder *recorder);
void table_motion_free(TableMotion *motion);

/* Replaces the request by the next first try, where those go first, and sets its `motion` unless it must be
 * made standing. Failed takes wait until the table has passed all stops. */
void table_motion_schedule(TableMotion *motion, TakeRequest *request);

/* Whether the table is still on course for this take. If not, turn it to table_motion_start_deg() first. */
bool table_motion_is_on_course(TableMotion *motion, const TakeRequest *request, bool *on_course,
                               Error *error);
double table_motion_start_deg(const TableMotion *motion, const TakeRequest *request);

/* Sets the table going if it stands, and returns as it enters the take's slot. */
bool table_motion_enter(TableMotion *motion, const TakeRequest *request, Error *error);

/* For an Exchange's `meanwhile`. */
void table_motion_watch(void *context);

/* After that exchange. */
bool table_motion_read_turn(TableMotion *motion, const Exchange *exchange, Turn *turn, Error *error);

/* Stops a table that still turns, and tells the journal where. */
void table_motion_halt(TableMotion *motion);
