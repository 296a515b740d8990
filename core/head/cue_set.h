/* What a response says about where it came from: each ear's level in bands, and the delay between the ears.
 */
#pragma once

#include "core/hrir_set.h"
#include "core/signal/matrix.h"

enum { CUE_BANDS = 27, CUE_BANDS_PER_OCTAVE = 6 }; /* up to 14 kHz */
#define CUE_LOWEST_HZ 700.0

typedef struct {
    double levels_db[EARS][CUE_BANDS];
    double itd_s; /* negative: the left ear is first */
} Cues;

typedef struct {
    size_t count;
    Direction *directions; /* as stated */
    Cues *cues;
} CueSet;

Cues cues_of_pair(const double *left, const double *right, size_t taps, double rate_hz);

CueSet cue_set_of(const HrirSet *set);
CueSet cue_set_of_sample(const HrirSet *set, size_t most); /* of rows from all over the set, in their order */
size_t sampled_row(size_t index, size_t sample_count, size_t count);
void cue_set_free(CueSet *set);

Matrix cue_set_levels_db(const CueSet *set); /* a row for each direction and ear */

/* The same, less `expected_db`, and less each ear's mean of that. */
Matrix cue_set_over(const CueSet *set, const Matrix *expected_db);

/* How many bands, from the lowest up, lie below the end of the sweep and half the rate. */
size_t cue_set_bands(const CueSet *set);
