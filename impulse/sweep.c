#include "impulse/sweep.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "impulse/sequence.h"

double sweep_growth_s(Band band, double duration_s)
{
    return fmax(round(band.low_hz * duration_s / log(band.high_hz / band.low_hz)), 1) / band.low_hz;
}

double sweep_duration_s(Band band, double growth_s)
{
    return growth_s * log(band.high_hz / band.low_hz);
}

Sound sweep_new(Band band, double growth_s, double rate_hz)
{
    const double duration_s = sweep_duration_s(band, growth_s);
    Sound sweep = sound_new(1, (size_t)(duration_s * rate_hz), rate_hz);
    for (size_t i = 0; i < sweep.frames; i++)
        sweep.samples[i] = sin(2 * M_PI * band.low_hz * growth_s * exp((double)i / rate_hz / growth_s));
    signal_fade(sweep.samples, sweep.frames, (size_t)(fmax(0.02 * duration_s, 0.005) * rate_hz),
                (size_t)(fmax(0.004 * duration_s, 0.001) * rate_hz));
    for (size_t i = 0; i < sweep.frames; i++)
        sweep.samples[i] = (float)sweep.samples[i];
    return sweep;
}

static double point_hz(Band band, double point)
{
    return band.low_hz * pow(band.high_hz / band.low_hz, point / (SWEEP_POINTS - 1));
}

Sweep sweep_of(const Sound *sound, Band band, double growth_s)
{
    Sweep sweep = {sound->samples, sound->frames, sound->rate_hz, band, growth_s, true};
    for (size_t i = 0; i < SWEEP_POINTS; i++)
        sweep.passing_s[i] = sweep_duration_s(band, growth_s) * (double)i / (SWEEP_POINTS - 1);
    return sweep;
}

/* Averaged over a sixth of an octave. */
static double group_delay_frames(const Complex *spectrum, size_t size, double bin)
{
    Complex turn = 0;
    for (size_t k = (size_t)(bin / 1.06); k <= (size_t)(bin * 1.06) && k < size / 2; k++)
        turn += spectrum[k] * conj(spectrum[k + 1]);
    return carg(turn) / (2 * M_PI) * (double)size;
}

Sweep sweep_examine(const Sound *sound, Band band)
{
    /* The lowest points are blurred by the fade and by too few cycles, and the highest by the fade. */
    enum { FIRST = SWEEP_POINTS * 2 / 5, COUNT = SWEEP_POINTS / 2 };
    Sweep sweep = {sound->samples, sound->frames, sound->rate_hz, band, NAN};
    sweep.is_sequence = sequence_period(sound) == sound->frames;
    if (sweep.is_sequence)
        return sweep;
    const size_t size = fft_size(2 * sound->frames + 2);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    double folds[SWEEP_POINTS], latest_s = 0;
    size_t falls = 0;
    fft_forward(sound->samples, sound->frames, size, spectrum);
    for (size_t i = 0; i < SWEEP_POINTS; i++) {
        const double hz = point_hz(band, (double)i);
        const double time_s =
            group_delay_frames(spectrum, size, hz / sound->rate_hz * (double)size) / sound->rate_hz;
        folds[i] = log(hz);
        falls += i > FIRST && time_s < latest_s - 0.002;
        sweep.passing_s[i] = latest_s = fmax(latest_s, time_s);
    }
    sweep.rises = falls < 3 && latest_s - sweep.passing_s[0] > 0.5 * (double)sound->frames / sound->rate_hz;
    const Trend trend = trend_through(folds + FIRST, sweep.passing_s + FIRST, COUNT);
    if (!sweep.rises || !(trend.slope > 0.001 && trend.miss < 0.02 * trend.slope))
        return sweep;
    sweep.growth_s = trend.slope;
    for (size_t i = 0; i < SWEEP_POINTS; i++)
        sweep.passing_s[i] = trend.intercept + trend.slope * folds[i];
    return sweep;
}

double sweep_passing_s(const Sweep *sweep, double hz)
{
    const Band band = sweep->band;
    const double point = (SWEEP_POINTS - 1) * log(clamp(hz, band.low_hz, band.high_hz) / band.low_hz) /
                         log(band.high_hz / band.low_hz);
    const size_t below = min_size((size_t)point, SWEEP_POINTS - 2);
    const double *times_s = sweep->passing_s + below;
    return sweep->rises ? times_s[0] + (point - (double)below) * (times_s[1] - times_s[0]) : 0;
}

double sweep_frequency_hz(const Sweep *sweep, double time_s)
{
    size_t below = 0;
    while (below + 2 < SWEEP_POINTS && sweep->passing_s[below + 1] < time_s)
        below++;
    const double *times_s = sweep->passing_s + below;
    return point_hz(sweep->band,
                    (double)below + clamp((time_s - times_s[0]) / (times_s[1] - times_s[0] + 1e-12), 0, 1));
}

Band sweep_band_heard(const Sweep *sweep, double arrival_frame, size_t frames)
{
    /* A frequency counts once the head has had time to ring with it. */
    const double ringing_s = 0.01, after = (double)frames - arrival_frame;
    Band band = sweep->band;
    if (arrival_frame < -0.001 * sweep->rate_hz)
        band.low_hz =
            sweep->rises ? 2 * sweep_frequency_hz(sweep, -arrival_frame / sweep->rate_hz) : band.high_hz;
    if (after < 0.995 * (double)sweep->frames)
        band.high_hz =
            sweep->rises ? sweep_frequency_hz(sweep, after / sweep->rate_hz - ringing_s) : band.low_hz;
    return band;
}

double band_top_weight(Band band, double hz)
{
    return smooth_step((band.high_hz - hz) / (0.09 * band.high_hz));
}

double band_weight(Band band, double hz)
{
    return smooth_step(2 * hz / band.low_hz - 1) * band_top_weight(band, hz);
}
