/* How loud steady noise is from each direction, by ITU-R BS.1770. The figures are in dB (LU) over the same
 * noise unfiltered in one channel, so they are on one scale for all rates and lengths. */
#pragma once

#include "core/hrir_set.h"

typedef enum {
    NOISE_PINK,  /* from 20 Hz to 20 kHz */
    NOISE_WHITE, /* up to 15 kHz, as in Ben-Hur 2019 (loudness stability, section 5.2) */
} Noise;

typedef struct {
    double both_db, ear_db[EARS];
} Loudness;

/* One for each direction, for the caller to free. */
Loudness *loudness_of(const HrirSet *set, Noise noise);

/* The loudness of white noise through one set minus that through another, over their directions. */
typedef struct {
    double mean_db, swing_db; /* of both ears together; the swing is the highest minus the lowest */
    double left_swing_db;
} LoudnessChange;

/* The two sets have the same directions. */
LoudnessChange loudness_change(const HrirSet *before, const HrirSet *after);
