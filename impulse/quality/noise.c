#include "impulse/quality/noise.h"

#include "core/memory.h"
#include "core/number.h"
#include "impulse/window.h"

/* Where the noise of MP3, AAC, Vorbis or Opus spoils a band, it is 15 to 40 dB lower two of their frames
 * earlier. */
#define CODEC_FALL_DB (-12.0)

Octaves octaves_within(Band sweep)
{
    Octaves octaves = {0};
    const double top_hz = fmin(16000, 0.9 * sweep.high_hz);
    double low_hz = fmax(450, sweep.low_hz + 350);
    while (octaves.count < MOST_BANDS && low_hz < top_hz) {
        const double high_hz = 2.5 * low_hz > top_hz ? top_hz : 2 * low_hz;
        octaves.bands[octaves.count++] = (Band){low_hz, high_hz};
        low_hz = high_hz;
    }
    return octaves;
}

void octaves_power(const Octaves *octaves, const Complex *spectrum, size_t size, double rate_hz,
                   double *powers)
{
    for (size_t b = 0; b < octaves->count; b++) {
        const size_t first = (size_t)ceil(octaves->bands[b].low_hz / rate_hz * (double)size);
        const size_t end =
            max_size((size_t)ceil(octaves->bands[b].high_hz / rate_hz * (double)size), first + 1);
        powers[b] = energy((const double *)(spectrum + first), 2 * (end - first)) / (double)(end - first);
    }
}

/* Blackman's, scaled to unit energy. Its low side lobes keep a sweep out of the other bands. */
static double *taper_new(size_t frames)
{
    double *taper = NEW(double, frames);
    for (size_t i = 0; i < frames; i++) {
        const double turn = 2 * M_PI * ((double)i + 0.5) / (double)frames;
        taper[i] = (0.42 - 0.5 * cos(turn) + 0.08 * cos(2 * turn)) / sqrt(0.3046 * (double)frames);
    }
    return taper;
}

static void tapered_power(const Octaves *octaves, const double *stretch, const double *taper, size_t frames,
                          double rate_hz, double *powers)
{
    const size_t size = fft_size(frames);
    OWNED double *tapered = NEW(double, frames);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    for (size_t i = 0; i < frames; i++)
        tapered[i] = stretch[i] * taper[i];
    fft_forward(tapered, frames, size, spectrum);
    octaves_power(octaves, spectrum, size, rate_hz, powers);
}

void noise_density(const Octaves *octaves, const double *stretch, size_t frames, double rate_hz,
                   double *powers)
{
    OWNED double *taper = taper_new(frames);
    tapered_power(octaves, stretch, taper, frames, rate_hz, powers);
}

/* The power of the noise in a band, in the zone that ends `lead_s` before frame `end`. */
static double power_ahead(const Response *whole, long end, double lead_s, Band band, double rate_hz)
{
    const size_t frames = (size_t)(NOISE_ZONE_S * rate_hz);
    OWNED double *zone = NEW(double, frames);
    double density;
    response_cut(whole, end - lround(lead_s * rate_hz) - (long)frames, frames, zone);
    noise_density(&(Octaves){1, {band}}, zone, frames, rate_hz, &density);
    return density * (band.high_hz - band.low_hz);
}

/* A burst does not follow the sweep, so it also lies further ahead in the response: at the same frequency if
 * it is long, and at those that the sweep had yet to reach if it is short. */
bool noise_clings_to_sweep(const Response *whole, long arrival_frame, Band band, const Sweep *sweep)
{
    static const double leads_s[] = {0.035, 0.06};
    const long end = arrival_frame - lround(WINDOW_LEAD_S * sweep->rate_hz);
    const double near = power_ahead(whole, end, 0, band, sweep->rate_hz);
    for (size_t i = 0; i < COUNT_OF(leads_s); i++) {
        const Band wider = {band.low_hz,
                            fmin(band.high_hz * exp(leads_s[i] / sweep->growth_s), sweep->band.high_hz)};
        if (power_to_db(power_ahead(whole, end, leads_s[i], wider, sweep->rate_hz) / near) < CODEC_FALL_DB)
            return true;
    }
    return false;
}

/* A sweep fills each band for a small part of the time only, so the quieter blocks show the steady noise. */
static double quiet_power(const double *powers, size_t blocks, size_t band)
{
    OWNED double *padded =
        NEW(double, 2 * blocks); /* the added zeros move the median to the lower quartile */
    for (size_t i = 0; i < blocks; i++)
        padded[i] = powers[i * MOST_BANDS + band];
    return median(padded, blocks + blocks / 2);
}

/* While the sweep is low, the bands above its harmonics should be as quiet as ever. */
static bool has_early_burst(const Octaves *octaves, const double *powers, size_t blocks, size_t early_blocks,
                            const double *quiet)
{
    double loudest = 0, worst = 0;
    for (size_t i = 0; i < blocks; i++)
        for (size_t b = 0; b < octaves->count; b++) {
            const Band band = octaves->bands[b];
            const double power = powers[i * MOST_BANDS + b], in_band = power * (band.high_hz - band.low_hz);
            loudest = fmax(loudest, in_band);
            if (i < early_blocks && b >= 2 && power > 100 * quiet[b])
                worst = fmax(worst, in_band);
        }
    return worst > 0.003 * loudest;
}

NoiseSurvey noise_survey(const Octaves *octaves, Deconvolver *deconvolver, const Sound *crop, size_t ear,
                         size_t low_frames)
{
    const size_t frames = fft_size((size_t)(0.01 * crop->rate_hz)), blocks = crop->frames / frames;
    OWNED double *taper = taper_new(frames);
    OWNED double *powers = NEW(double, blocks * MOST_BANDS);
    for (size_t i = 0; i < blocks; i++)
        tapered_power(octaves, sound_channel(crop, ear) + i * frames, taper, frames, crop->rate_hz,
                      powers + i * MOST_BANDS);
    NoiseSurvey survey = {0};
    double quiet[MOST_BANDS] = {0};
    for (size_t b = 0; b < octaves->count; b++) {
        quiet[b] = quiet_power(powers, blocks, b);
        survey.steady[b] = quiet[b] * deconvolver_noise_gain(deconvolver, crop->frames, octaves->bands[b]);
    }
    survey.early_burst = has_early_burst(octaves, powers, blocks, low_frames / frames, quiet);
    return survey;
}
