/* Sound from both ears, with all that is needed to make measurements of it. */
#pragma once

#include "core/limits.h"
#include "core/turn.h"
#include "impulse/deconvolve.h"
#include "impulse/measurement.h"

enum { LOOPBACK_CHANNEL = 2 };

typedef struct {
    size_t start_frame; /* after the first sweep */
    const Source *source;
} SweepStart;

typedef struct {
    Deconvolver *deconvolver; /* borrowed; it knows the sweep */
    double level_dbfs;        /* of each sweep */
    size_t count;
    SweepStart sweeps[LIMIT_OVERLAPPING]; /* in the order of their starts */
    size_t repeats;                       /* of them all */
    double period_frames;
    bool crowded;                /* other sweeps may still sound when the first begins */
    const double *uneven_frames; /* borrowed: where each repeat was found, if they have no period; or NULL */
} Excitation;

typedef struct {
    double origin_frame; /* where the first sweep's start would show, had sound no way to travel */
    double drift;        /* see impulse/clock/drift.h */
} Clock;

typedef struct {
    double time_s; /* from the origin */
    Rotation head; /* in the room */
} TimedPose;

typedef struct {
    Sound samples; /* the left ear, the right ear and any loopback */
    bool unscaled; /* 1 is still the full scale of the converter */
    bool trimmed; /* to one sweep, so that it is deconvolved as it stands, wherever its origin turns out to be
                   */
    const SoundSlice *deconvolved; /* borrowed: what is left of having done that before, or NULL */
    bool spliced; /* the ears come from separate files, so frames can be lost from one alone */
    bool lossy;   /* a codec's noise comes and goes with the sweep, as a burst would */
    Excitation excitation;
    Clock clock;
    size_t pose_count;
    const TimedPose *poses; /* borrowed, in the order of time; without any, the head faces the front */
    Turn turn;              /* of the table; the poses have the head at its mean angle */
} Recording;

void recording_free(Recording *recording);

static inline const Sweep *recording_sweep(const Recording *recording)
{
    return deconvolver_sweep(recording->excitation.deconvolver);
}

/* Where in the samples a repeat begins, had sound no way to travel. */
double recording_repeat_frame(const Recording *recording, size_t repeat);

/* The frame up to which the samples are needed. */
double recording_end_frame(const Recording *recording);

/* A stretch of the first channels, with the repeats averaged and the level divided out. */
Sound recording_average(const Recording *recording, size_t channels, long first_frame, size_t frames);

/* That of both ears around the sweeps. The origin lies at
 * response_origin_frame(). */
Sound recording_crop(const Recording *recording);

/* A measurement for each sweep, from RESPONSE_BEFORE_S before its origin to RESPONSE_AFTER_S after it. Their
 * quality is not known yet. */
Measurements recording_deconvolve(const Recording *recording);

/* The same, for a caller who has the crop already. */
Measurements recording_deconvolve_crop(const Recording *recording, const Sound *crop);

/* What a trimmed recording needs of both ears' whole responses, if its sound arrives at about that frame. */
SoundSlice responses_slice(const Response wholes[2], double arrival_frame, double rate_hz);

/* Whether `deconvolved` holds all that is needed, so that the samples are not. */
bool recording_is_deconvolved(const Recording *recording);
