/* Where each loudspeaker's responses are cut out of the takes, and how the room is windowed away. */
#pragma once

#include "acquire/quality.h"

typedef struct {
    long first;     /* the frame of a take's responses at which the stretch begins */
    long centre;    /* the frame of the stretch at which the sound is expected */
    long reference; /* `first` for the reference's responses */
} Placement;

/* Stretches begin `pad` frames before the expected arrival, which leaves room for loudspeakers that are
 * early. */
typedef struct {
    double window_s;
    size_t pad, size; /* `size` is the FFT's */
    double rate_hz;
    Placement *placements; /* for each loudspeaker */
} Framing;

/* Refuses a window that reaches into the next of overlapping sweeps, and warns of one that takes in a
 * reflection. */
bool framing_choose(const Judge *judge, Framing *framing, Error *error);
void framing_free(Framing *framing);

/* Windows `response` around `centre` of the stretch that begins at `first`, and transforms that stretch. */
void framing_spectrum(const Framing *framing, const double *response, size_t frames, long first, long centre,
                      Complex *spectrum);
