/* How a loudspeaker's sound at the head rises and dies away, in two bands. */
#pragma once

#include "impulse/measurement.h"

/* About two octaves around 1.5 kHz, which loudspeakers send all round, and around 7 kHz. */
typedef enum { ECHO_MIDS, ECHO_HIGHS, ECHO_BANDS } EchoBand;

/* An echogram begins this long before the direct sound, so that it shows the noise. */
#define ECHOGRAM_BEFORE_S 0.011

typedef struct {
    double time_s, level_db;
} EarlyEcho;

typedef struct {
    Sound power;               /* the squared envelope, a channel for each band; the direct sound has 1 */
    size_t direct[ECHO_BANDS]; /* the frame of its peak */
    size_t take_count;         /* 0 where it is of a reference */
    bool from_below;           /* the body stood in the way in all of its takes */

    /* The highest peak soon after the direct sound in the highs. It is sought in each take, as their median
     * would smear it, since the way round the head is as long as its detour. */
    EarlyEcho early;
} Echogram;

/* Of two microphones, with the head absent. The sound peaks `delay_s` after the reference's origin. */
Echogram echogram_of_reference(const SourceReference *reference, double delay_s, double rate_hz);

/* What the takes of one source have in common. It is empty where the source has none. */
Echogram echogram_of_takes(const Measurements *measurements, const Source *source);

void echogram_free(Echogram *echogram);

/* Times are from the direct sound, and levels are against it. */
double echogram_end_s(const Echogram *echogram);
double echogram_peak_db(const Echogram *echogram, EchoBand band, double from_s, double to_s);
double echogram_energy_db(const Echogram *echogram, EchoBand band, double from_s, double to_s);
