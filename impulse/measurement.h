/* What one sweep from one loudspeaker gave, with the rig and the room still in it. */
#pragma once

#include "core/quality.h"
#include "core/sound.h"
#include "impulse/source.h"
#include "impulse/sweep.h"

/* The part of each response that is kept, around its recording's origin. It holds a loudspeaker at 10 m. */
#define RESPONSE_BEFORE_S 0.02
#define RESPONSE_AFTER_S 0.1

typedef struct {
    Sound response;      /* of both ears */
    long origin_frame;   /* of the response: when the sound left the loudspeaker */
    Direction stated;    /* by a table's row, a turntable's angle or a tracker's pose */
    Direction direction; /* the same, until placing has found a better one */
    const Source *source;
    Quality quality;
    double onsets_s[2]; /* of each ear, from the origin */
    double zero_s;      /* from the origin: when a clock that all takes share sent it; NAN where none could */
    size_t turn;        /* of a free chair, whose source may serve several; else 0 */
    size_t target;      /* the caller's number for it */
    double
        heard_off_deg[SWEEP_POINTS]; /* each frequency's azimuth less the direction's, on a turning table */
} Measurement;

/* The origin's frame in a response that has not been trimmed. */
size_t response_origin_frame(double rate_hz);

/* By how much the earlier ear was reached after the centre should have been. */
static inline double measurement_lateness_s(const Measurement *measurement)
{
    return measurement->quality.arrival_s - measurement->source->delay_s;
}

/* Negative: the left ear is first. */
static inline double measurement_itd_s(const Measurement *measurement)
{
    return measurement->onsets_s[0] - measurement->onsets_s[1];
}

/* Near the arrival that its quality holds. */
void measurement_find_onsets(Measurement *measurement);

void measurement_move_origin(Measurement *measurement, double later_s);
void measurement_scale(const Measurement *measurement, double gain);

/* Keeps only this much around the arrival, so that a whole session's fit into the memory. */
void measurement_trim(Measurement *measurement, double before_s, double after_s);

void measurement_free(Measurement *measurement);

typedef struct {
    size_t count;
    Measurement *items;
} Measurements;

Measurements measurements_new(size_t count);
void measurements_free(Measurements *measurements);
