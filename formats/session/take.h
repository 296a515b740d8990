/* What a session plans and what it records. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "core/error.h"
#include "core/limits.h"
#include "core/posture.h"
#include "core/quality.h"
#include "core/sound.h"
#include "core/sphere/direction.h"
#include "core/turn.h"

/* One direction of the plan, and how the rig reaches it. */
typedef struct {
    size_t loudspeaker; /* its row in the table */
    double turntable_deg;
    Direction direction;
    size_t round; /* from 1 and never falling along the route; 0 in a plan without a target */
} Target;

typedef struct {
    size_t count;
    Target *targets; /* in the order of measuring; users count them from 1 */
} Route;

void route_free(Route *route);
json_t *route_to_json(const Route *route);
bool route_from_json(const json_t *json, size_t loudspeakers, Route *route, Error *error);

/* One loudspeaker's sweep within a take. */
typedef struct {
    size_t target;
    size_t start_frame;  /* after the take's first sweep */
    Direction direction; /* as stated, with a tracked head's pose taken into account */
    Quality quality;
    double nearer_db; /* by which it is too loud, since a free head had come nearer to the loudspeaker */
} MeasurementRecord;

/* Where an imported take lies in the session's source files. */
typedef struct {
    size_t files[2], channels[2]; /* of the ears, from 0 */
    size_t first_frame, frames;   /* at the session's rate; a live take has no frames here */
    size_t wrapped_frames;        /* at its end, which belong before its start */
    size_t line;                  /* of the table that named it; 0 without one */
    double time_s;                /* in the file: of a dropout, or else of the sweep */
    double zero_frame; /* of the excerpt: when a clock that all takes share sent it; NAN where none could */
} Excerpt;

/* What a take of a free head adds. Its direction is only a first guess, and a live one's pose is the
 * tracker's own. */
typedef struct {
    bool present;
    Posture posture;     /* the ritual's takes count as repeat checks */
    bool order_is_open;  /* the pose may have come as x, y, z, w */
    double time_s;       /* on its run's stream */
    double left_onset_s; /* after the arrival */
    double itd_s;        /* the left ear's onset less the right's */
} FreeHeadRecord;

/* What a take adds while a free chair turns. Its azimuth is at most a first guess. */
typedef struct {
    size_t turn;   /* counts a session's turns from 1; 0 for any other take */
    Way way;       /* as it was stated, or asked for */
    double time_s; /* of its start on its run's stream, or of its origin in its file */
} ChairRecord;

/* One recording. Its channels are the left ear, the right ear and, where there is one, the loopback. */
typedef struct {
    size_t number;        /* of its file, from 1 */
    bool is_repeat_check; /* repeats a finished direction to check the timing, and stays out of the result */
    bool is_closing;      /* such a repeat at the end of a run; see acquire/closing.h */
    double level_dbfs;    /* of each sweep */
    double peak_dbfs;
    double
        origin_frame; /* where the recording would show the first sweep's start, had sound no way to travel */
    double drift;     /* of the recorder's clock against the player's; 1e-6 is 1 ppm fast */
    double carried_frames; /* for how long the drift alone has carried its origin since that was measured */
    size_t repeats;
    double period_frames;
    Excerpt excerpt; /* of an imported take */
    uint32_t checksum;
    double head_off_deg; /* NAN without a tracker */
    Rotation pose;       /* of the head in the room */
    Turn turn;           /* of a table that did not stand */
    size_t run;          /* which opening of the rig made it, from 1 */
    size_t sweep;        /* its index among the session's */
    size_t seating;      /* takes of one seating are known to fit each other */
    FreeHeadRecord free_head;
    ChairRecord chair;
    size_t measurement_count;
    MeasurementRecord *measurements;
} Take;

void take_free(Take *take);
json_t *take_to_json(const Take *take);
bool take_from_json(const json_t *json, size_t targets, Take *take, Error *error);
