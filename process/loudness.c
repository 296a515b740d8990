/* The standard's gates never close on steady noise, so its loudness is a weighted sum of the power spectrum.
 * libebur128 measures the weighting once, with tones, which spares playing noise through each response. */
#include "process/loudness.h"

#include <ebur128.h>
#include <glib.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/fft.h"

enum { METER_RATE_HZ = 48000, TONE_FRAMES = 24000, TONES_PER_OCTAVE = 4, TONES = 41, NOISE_STEPS = 20000 };

#define LOWEST_HZ 20.0
#define WIDEST_BIN_HZ 100.0

static double tone_db[TONES];

static void *measure_tones(void *unused)
{
    OWNED double *tone = NEW(double, TONE_FRAMES);
    for (size_t i = 0; i < TONES; i++) {
        const Complex step =
            cexp(2 * M_PI * I * LOWEST_HZ * exp2((double)i / TONES_PER_OCTAVE) / METER_RATE_HZ);
        Complex wave = 1;
        for (size_t n = 0; n < TONE_FRAMES; n++, wave *= step)
            tone[n] = cimag(wave);
        ebur128_state *meter = ebur128_init(1, METER_RATE_HZ, EBUR128_MODE_M);
        if (!meter)
            abort();
        ebur128_add_frames_double(meter, tone, TONE_FRAMES);
        ebur128_loudness_momentary(meter, &tone_db[i]); /* the last 0.4 s, when the filter has settled */
        ebur128_destroy(&meter);
    }
    return unused;
}

static double k_weight(double frequency_hz)
{
    const double position = TONES_PER_OCTAVE * log2(frequency_hz / LOWEST_HZ), below = floor(position);
    const double *pair = tone_db + (size_t)below;
    return pow(10, (pair[0] + (pair[1] - pair[0]) * (position - below)) / 10);
}

/* Each bin's share of the noise's weighted power. What lies above half the rate is lost, as it would be. */
static double *bin_weights(Noise noise, double rate_hz, size_t size)
{
    static GOnce tones_measured = G_ONCE_INIT;
    g_once(&tones_measured, measure_tones, NULL);
    const double highest_hz = noise == NOISE_PINK ? 20000 : 15000;
    const size_t steps = max_size(NOISE_STEPS, 4 * size), bins = fft_bins(size);
    double *weights = NEW(double, bins), total = 0;
    for (size_t i = 0; i < steps; i++) {
        const double frequency_hz = LOWEST_HZ + (highest_hz - LOWEST_HZ) * ((double)i + 0.5) / (double)steps;
        const double power = k_weight(frequency_hz) / (noise == NOISE_PINK ? frequency_hz : 1);
        if (frequency_hz < rate_hz / 2)
            weights[lround(frequency_hz / rate_hz * (double)size)] += power;
        total += power;
    }
    for (size_t k = 0; k < bins; k++)
        weights[k] /= total;
    return weights;
}

typedef struct {
    const HrirSet *set;
    size_t size;
    const double *weights;
    Loudness *result;
} Job;

static void measure_row(void *context, size_t row)
{
    const Job *job = context;
    OWNED Complex *spectrum = NEW(Complex, fft_bins(job->size));
    double powers[EARS] = {0};
    for (size_t ear = 0; ear < EARS; ear++) {
        fft_forward(hrir(job->set, row, ear), job->set->taps, job->size, spectrum);
        for (size_t k = 0; k < fft_bins(job->size); k++)
            powers[ear] += job->weights[k] * complex_power(spectrum[k]);
        job->result[row].ear_db[ear] = power_to_db(powers[ear]);
    }
    job->result[row].both_db = power_to_db(powers[EAR_LEFT] + powers[EAR_RIGHT]);
}

Loudness *loudness_of(const HrirSet *set, Noise noise)
{
    const size_t size = fft_size(max_size(2 * set->taps, (size_t)(set->rate_hz / WIDEST_BIN_HZ)));
    OWNED double *weights = bin_weights(noise, set->rate_hz, size);
    Loudness *result = NEW(Loudness, set->count);
    parallel_for(NULL, set->count, measure_row, &(Job){set, size, weights, result});
    return result;
}

LoudnessChange loudness_change(const HrirSet *before, const HrirSet *after)
{
    OWNED Loudness *from = loudness_of(before, NOISE_WHITE);
    OWNED Loudness *to = loudness_of(after, NOISE_WHITE);
    double sum_db = 0, lowest_db[2] = {INFINITY, INFINITY}, highest_db[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < before->count; i++) {
        const double changes_db[] = {to[i].both_db - from[i].both_db,
                                     to[i].ear_db[EAR_LEFT] - from[i].ear_db[EAR_LEFT]};
        sum_db += changes_db[0];
        for (size_t j = 0; j < COUNT_OF(changes_db); j++) {
            lowest_db[j] = fmin(lowest_db[j], changes_db[j]);
            highest_db[j] = fmax(highest_db[j], changes_db[j]);
        }
    }
    return (LoudnessChange){sum_db / (double)before->count, highest_db[0] - lowest_db[0],
                            highest_db[1] - lowest_db[1]};
}
