/* Plays a sound through a set, to two ears. */
#pragma once

#include "core/hrir_set.h"
#include "core/sound.h"
#include "export/layout.h"
#include "export/room.h"

typedef struct {
    SpeakerLayout layout; /* places each channel; where it is empty, they are mixed to one, and ... */
    Direction direction;  /* ... this is where that is, or where its circle starts */
    double period_s;      /* of one turn to the left; 0 keeps it in place */
    RoomChoice room;
    const HrirSet *headphones; /* from headphones_read; or NULL */
} RenderOptions;

typedef struct {
    const char *method; /* that fitted the directions; NULL where the set had them */
    double gain_db;     /* below 0 where the result was turned down so as not to clip */
} RenderOutcome;

/* Of the loudspeakers, or along the way of the sound. */
Grid render_directions(const RenderOptions *options);

/* The result has the rate of the sound, and is longer by the responses. A set or a
 * filter that is stored too loud is turned down. */
bool render(const HrirSet *set, const Sound *sound, const RenderOptions *options, Sound *ears,
            RenderOutcome *outcome, Error *error);

/* Bursts of pink noise at a moderate level, the same on every run. */
Sound render_noise_bursts(double duration_s, double rate_hz);
