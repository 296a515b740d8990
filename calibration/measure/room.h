/* What a reference says about the room, and what would help there. */
#pragma once

#include "formats/calibration/reference.h"

typedef enum { SURFACE_NONE, SURFACE_FLOOR, SURFACE_CEILING, SURFACE_WALL } Surface;

const char *surface_name(Surface surface); /* NULL for none; "wall" stands for furniture too */

/* One loudspeaker in its place. */
typedef struct {
    Direction direction;
    double distance_m;
    double reflection_s, reflection_db; /* the first, against the direct sound; NAN where none was found */
    double path_m;                      /* of that reflection, from the loudspeaker to the head */
    Surface surface;                    /* the likeliest */
    double height_m;                    /* of a floor or a ceiling over the head; negative for the floor */
    double window_s;                    /* the default one, in the mids */
    double lowest_hz;                   /* that the window, the loudspeaker and the noise let one measure */
    double snr_db, worst_octave_snr_db;
} RoomPath;

typedef struct {
    size_t count;
    RoomPath *paths;
    double decay_s;    /* see reference_decay_s() */
    double sweep_s;    /* the length that this noise needs, with the config's level and repeats */
    StringList advice; /* whole sentences, the most helpful first */
} RoomSurvey;

/* The reference must have been measured with this config. */
RoomSurvey room_survey(const Reference *reference, const Config *config);
void room_survey_free(RoomSurvey *survey);

/* For [sweep] duration = auto: sets the shortest sweep and tail that the reference's noise and decay allow.
 */
void room_choose_sweep(const Reference *reference, bool has_level, Config *config);

/* Of the weakest loudspeaker, for a sweep of 1 s at 0 dBFS. */
double reference_snr_db(const Reference *reference, const Config *config);

/* How long the room's echoes take to sink 80 dB under the direct sound, or else into the noise. */
double reference_decay_s(const Reference *reference);

/* For the survey's own files. */
void room_name_surfaces(const Reference *reference, double speed_m_s, RoomSurvey *survey);
void room_advise(const Config *config, RoomSurvey *survey);
double room_detour_m(const RoomPath *path, double height_m); /* by way of a floor or a ceiling */
double room_spot_m(const RoomPath *path); /* from the head to where the sound meets it, seen from above */
