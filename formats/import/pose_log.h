/* Poses in time, as a phone on the head or a turntable logged them. docs/input-files.md lists the columns. */
#pragma once

#include "core/error.h"
#include "core/sphere/direction.h"

typedef struct {
    const char *path;         /* borrowed */
    size_t count;             /* at least 2 */
    double *times_s;          /* rising */
    const char *guessed_unit; /* of the file's times, by their steps; NULL for seconds or a stated one */
    double offset_s; /* its time at the start of the recording, for the caller to state; NAN at first */
    size_t skipped, first_skipped_line; /* rows without a pose */
    /* One of these two is NULL. */
    Rotation *sensor;   /* of a free head: from the sensor into a world whose z is up */
    double *angles_deg; /* of a table: counter-clockwise, and without a jump at a full turn */
} PoseLog;

/* Free the log even after a failure. */
bool pose_log_read(const char *path, PoseLog *log, Error *error);
void pose_log_free(PoseLog *log);

/* Notes what was guessed and skipped in reading it. */
void pose_log_tell(const PoseLog *log, const char *name);
