/* What one pair of responses shows, before anything is judged. */
#pragma once

#include "impulse/quality/noise.h"

typedef struct {
    size_t arrival_frame; /* at the earlier ear */
    double gain_db;       /* within the bands, both ears together; 0 for a wire */
    double low_db;        /* the same in the lowest band */
    double ear_gain_db[2], ear_low_db[2], ear_snr_db[2];
    double snr_db; /* both ears' mean against the noisier one, so that the head's shadow does not count */
    double band_signal[MOST_BANDS], band_noise[2][MOST_BANDS];
    double band_reverberation[2][MOST_BANDS]; /* see observe_reverberation() */
} Observation;

/* `left` and `right` are responses; the arrival is searched from frame `first` up to `end`. They must reach
 * 15 ms before and 10 ms after that range. `growth_s` is the sweep's. */
Observation observe(const Octaves *octaves, const double *left, const double *right, size_t first, size_t end,
                    double rate_hz, double growth_s);

/* The second harmonic comes before the response, and its reverberation lies where the noise is measured. This
 * notes how loud that would be for a harmonic as strong as the sweep. From frame `end` on, the response is
 * not its own. */
void observe_reverberation(const Octaves *octaves, const Sound *response, size_t end, double growth_s,
                           Observation *seen);

/* Whether a band of one ear is both noisy and far noisier than the steady noise and the loudspeaker's
 * distortion explain. */
bool observation_is_spoilt(const Observation *seen, const NoiseSurvey *survey, size_t ear, size_t band,
                           double rate_hz);
