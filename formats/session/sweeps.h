/* What a session has played. */
#pragma once

#include "core/sound.h"

/* The session's sweep, and how several of them overlap. */
typedef struct {
    double growth_s;    /* the time in which its frequency grows by the factor e */
    size_t step_frames; /* between overlapping sweeps; 0 where they do not overlap */
    double clean_s;     /* how long each response stays free of its neighbours' harmonics */
} SweepSpacing;

/* One of the sweeps that a session has played. A retake may bring a longer one. */
typedef struct {
    Sound sound; /* at full scale */
    double growth_s;
    double checksum; /* NAN where the journal has none */
} StoredSweep;

typedef struct {
    size_t count;
    StoredSweep *stored;
    Sound current;     /* borrows the last of them, which is the one to play */
    double duration_s; /* that the config asked of it */
    SweepSpacing spacing;
} SessionSweeps;
