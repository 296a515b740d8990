#include "impulse/sequence.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"

#define ARRIVAL_DOUBT_S 0.003 /* the search's step, and the other ear's lead */
#define DYING_S 0.13

enum { SHORTEST_PERIOD = 255 };

static bool has_two_values(const Sound *sound)
{
    const double height = fabs(sound->samples[0]);
    for (size_t i = 0; i < sound->frames; i++)
        if (!(fabs(fabs(sound->samples[i]) - height) < 0.02 * height))
            return false;
    return true;
}

static bool repeats(const Sound *sound, size_t period)
{
    for (size_t i = period; i < sound->frames; i++)
        if (sound->samples[i] * sound->samples[i - period] < 0)
            return false;
    return true;
}

static bool is_white(const double *samples, size_t period)
{
    OWNED Complex *spectrum = NEW(Complex, fft_bins(period));
    const double usual = energy(samples, period);
    fft_forward(samples, period, period, spectrum);
    for (size_t k = 1; k < fft_bins(period); k++)
        if (fabs(complex_power(spectrum[k]) - usual) > 0.1 * usual)
            return false;
    return true;
}

size_t sequence_period(const Sound *sound)
{
    if (sound->frames < SHORTEST_PERIOD || !has_two_values(sound))
        return 0;
    for (size_t period = SHORTEST_PERIOD; period <= sound->frames; period = 2 * period + 1)
        if (repeats(sound, period))
            return is_white(sound->samples, period) ? period : 0;
    return 0;
}

/* The first period fills the room. So the last ones count, and at least half of the first is left out. */
SequenceSpan sequence_span(size_t period, size_t played, double arrival_frame, size_t frames, double rate_hz)
{
    if (frames == period) /* the other tool has averaged them already */
        return (SequenceSpan){0, period, 1};
    const double start = arrival_frame - ARRIVAL_DOUBT_S * rate_hz;
    const double end = floor(fmin(start + (double)(played * period), (double)frames));
    const size_t periods = (size_t)fmax((end - fmax(start + (double)period / 2, 0)) / (double)period, 0);
    return periods ? (SequenceSpan){(long)end - (long)(periods * period), periods * period, periods}
                   : (SequenceSpan){lround(start), period + (size_t)(DYING_S * rate_hz), 0};
}

Sound sequence_repeated(const Sound *recording, size_t period, SequenceSpan span, long first, size_t frames)
{
    SCOPED(sound_free) Sound heard = sound_cut(recording, span.first, span.frames);
    const Sound repeated = sound_new(recording->channels, frames, recording->rate_hz);
    const size_t phase = (size_t)((first - span.first) % (long)period + (long)period);
    for (size_t channel = 0; channel < heard.channels; channel++) {
        OWNED double *sum = NEW(double, period);
        for (size_t i = 0; i < heard.frames; i++)
            sum[i % period] += sound_channel(&heard, channel)[i];
        for (size_t i = 0; i < frames; i++)
            sound_channel(&repeated, channel)[i] =
                sum[(phase + i) % period] / (double)max_size(span.periods, 1);
    }
    return repeated;
}
