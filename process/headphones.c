#include "process/headphones.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "core/signal/smooth.h"

#define MOST_BOOST_DB 12.0
#define LOWEST_HZ 50.0 /* below it, the seal of the cushions decides */
#define HIGHEST_HZ 16000.0
#define SWEEP_END "SweepEndHz"
#define RIGHT_GAIN "RightMicrophoneDb"

static double band_level_db(const HrirSet *set, size_t row, size_t ear, double low_hz, double high_hz)
{
    const size_t size = fft_size(set->taps);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    fft_forward(hrir(set, row, ear), set->taps, size, spectrum);
    const size_t end = (size_t)(fmin(high_hz / set->rate_hz, 0.5) * (double)size);
    const size_t first = min_size((size_t)(low_hz / set->rate_hz * (double)size), end - 1);
    return power_to_db(energy((const double *)(spectrum + first), 2 * (end - first)) / (double)(end - first));
}

double *seating_deviations_db(const HrirSet *seatings)
{
    double *deviations_db = NEW(double, seatings->count);
    OWNED double *levels_db = NEW(double, seatings->count);
    for (size_t ear = 0; ear < EARS; ear++)
        for (int octave = 0; octave < 6; octave++) {
            for (size_t i = 0; i < seatings->count; i++)
                levels_db[i] = band_level_db(seatings, i, ear, ldexp(94, octave), ldexp(188, octave));
            const double usual_db = median(levels_db, seatings->count);
            for (size_t i = 0; i < seatings->count; i++)
                deviations_db[i] = fmax(deviations_db[i], fabs(levels_db[i] - usual_db));
        }
    return deviations_db;
}

void seatings_describe(HrirSet *seatings, double highest_hz, double right_gain_db)
{
    attributes_set(&seatings->attributes, SWEEP_END, "%.0f", highest_hz);
    attributes_set(&seatings->attributes, RIGHT_GAIN, "%.3f", right_gain_db);
}

static double noted(const HrirSet *seatings, const char *name, double usual)
{
    const char *text = attributes_get(&seatings->attributes, name);
    const double value = text ? strtod(text, NULL) : NAN;
    return isfinite(value) ? value : usual;
}

static double right_microphone_db(const HrirSet *seatings)
{
    return clamp(noted(seatings, RIGHT_GAIN, 0), -60, 60);
}

double seatings_level_db(const HrirSet *seatings, size_t ear)
{
    double sum_db = 0;
    for (size_t i = 0; i < seatings->count; i++)
        sum_db += band_level_db(seatings, i, ear, 200, 2000);
    return sum_db / (double)seatings->count;
}

double seatings_imbalance_db(const HrirSet *seatings)
{
    return seatings_level_db(seatings, EAR_LEFT) - seatings_level_db(seatings, EAR_RIGHT) +
           right_microphone_db(seatings);
}

/* The upper and then the lower envelope over a sliding stretch: dips narrower than it are closed, and all
 * else stays. */
static void close_dips(double *level_db, size_t bins, double octaves)
{
    const double ratio = pow(2, octaves / 2);
    OWNED double *upper_db = NEW(double, bins);
    for (int pass = 0; pass < 2; pass++)
        for (size_t k = 0; k < bins; k++) {
            const size_t end = min_size((size_t)((double)k * ratio) + 1, bins);
            double extreme_db = pass ? upper_db[k] : level_db[k];
            for (size_t i = (size_t)ceil((double)k / ratio); i < end; i++)
                extreme_db = pass ? fmin(extreme_db, upper_db[i]) : fmax(extreme_db, level_db[i]);
            (pass ? level_db : upper_db)[k] = extreme_db;
        }
}

static void mean_level(const HrirSet *seatings, size_t ear, size_t size, double *level_db)
{
    const size_t bins = fft_bins(size);
    for (size_t i = 0; i < seatings->count; i++) {
        OWNED double *power = smoothed_power(hrir(seatings, i, ear), seatings->taps, size, 1.0 / 24);
        for (size_t k = 0; k < bins; k++)
            level_db[k] += power[k] / (double)seatings->count;
    }
    for (size_t k = 0; k < bins; k++)
        level_db[k] = power_to_db(level_db[k]);
    close_dips(level_db, bins, 1.0 / 3);
    smooth_over_octaves(level_db, bins, 1.0 / 12);
}

HrirSet headphone_filter(const HrirSet *seatings)
{
    const size_t size = fft_size(2 * seatings->taps), bins = fft_bins(size);
    const double per_hz = (double)size / seatings->rate_hz;
    const double end_hz = clamp(noted(seatings, SWEEP_END, INFINITY), 2 * LOWEST_HZ, seatings->rate_hz / 2);
    const double right_gain_db = right_microphone_db(seatings);
    const size_t lowest = (size_t)(LOWEST_HZ * per_hz),
                 highest = (size_t)(fmin(HIGHEST_HZ, 0.85 * end_hz) * per_hz);
    OWNED double *levels_db = NEW(double, EARS * bins);
    OWNED double *gain_db = NEW(double, bins);
    OWNED Complex *spectrum = NEW(Complex, bins);
    for (size_t ear = 0; ear < EARS; ear++)
        mean_level(seatings, ear, size, levels_db + ear * bins);
    for (size_t k = 0; k < bins; k++)
        levels_db[bins + k] -= right_gain_db;

    /* Both sides are brought down to one level: their lowest, unless that lies too far under the middle. */
    double target_db = INFINITY;
    for (size_t k = lowest; k <= highest; k++)
        target_db = fmin(target_db, fmin(levels_db[k], levels_db[bins + k]));
    const size_t middle = (size_t)(200 * per_hz);
    target_db = fmax(target_db, median(levels_db + middle, 9 * middle) - MOST_BOOST_DB);

    HrirSet filter = hrir_set_new(1, seatings->taps, seatings->rate_hz);
    for (size_t ear = 0; ear < EARS; ear++) {
        for (size_t k = 0; k < bins; k++)
            gain_db[k] = fmin(target_db - levels_db[ear * bins + min_size(max_size(k, lowest), highest)], 0);
        minimum_phase_spectrum(gain_db, size, spectrum);
        fft_inverse(spectrum, size, hrir(&filter, 0, ear), filter.taps);
        signal_fade(hrir(&filter, 0, ear), filter.taps, 0, filter.taps / 4);
    }
    return filter;
}
