/* Finds the sweeps on a recording of any length. */
#pragma once

#include "core/long_sound.h"
#include "impulse/deconvolve.h"

typedef struct {
    size_t count;
    double *frames;         /* where each sweep's start reaches the recording, to a millisecond, in order */
    double strongest_frame; /* of whatever is most like the sweep, even if that is only noise */
    size_t *periods;        /* for how many each sequence sounds without a gap; NULL for sweeps */
} Arrivals;

typedef struct {
    size_t expected; /* overlapping sweeps look like echoes, and are sought only where that makes this many */
    bool all_channels; /* or only the loudest, which is quicker and will do for one direction */
    bool with_marks;   /* other sounds were played too, and a chirp among them gives a weak peak of its own */
} SearchRequest;

Arrivals search_sweeps(const LongSound *audio, Deconvolver *deconvolver, SearchRequest request);

/* The same for the responses of both ears to a recording of `frames`, which is too short for a second sweep.
 * Finds none unless it holds that one whole. */
Arrivals search_one_sweep(const Response wholes[2], const Sweep *sweep, size_t frames);

void arrivals_free(Arrivals *arrivals);

/* "0.2, 3.1 and 6.0 s", shortened where they are many. The caller frees it. */
char *arrivals_text(const Arrivals *arrivals, double rate_hz);
