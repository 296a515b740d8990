#include "impulse/clock/latency.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/match.h"
#include "core/signal/onset.h"
#include "impulse/clock/drift.h"

/* Repeats give several peaks of about one height, and the first is wanted. */
static size_t first_strong_peak(const double *response, size_t count, double rate_hz)
{
    const size_t first = first_frame_reaching(response, count, 0.5);
    return first + peak_index(response + first, min_size((size_t)(0.002 * rate_hz), count - first));
}

size_t latency_of_ears(Deconvolver *deconvolver, const Sound *recording, size_t last_lag)
{
    SCOPED(response_free)
    Response left = deconvolve(deconvolver, sound_channel(recording, 0), recording->frames);
    SCOPED(response_free)
    Response right = deconvolve(deconvolver, sound_channel(recording, 1), recording->frames);
    for (size_t i = 0; i <= last_lag; i++)
        left.samples[i] = fmax(fabs(left.samples[i]), fabs(right.samples[i]));
    return first_strong_peak(left.samples, last_lag + 1, recording->rate_hz);
}

/* Lost or doubled samples put the two parts of the sweep at two latencies. */
static bool has_second_peak(const Response *response, size_t peak, Band band, double rate_hz)
{
    /* A pulse rings at the band's edges, and the narrower the band, the more that counts. */
    const double ringing_s =
        fmax(25 / band.high_hz, band.low_hz > 0.015 * band.high_hz ? 3 / band.low_hz : 0);
    const size_t reach = (size_t)(0.1 * rate_hz), own = (size_t)(clamp(ringing_s, 0.001, 0.09) * rate_hz);
    OWNED double *around = NEW(double, 2 * reach);
    response_cut(response, (long)peak - (long)reach, 2 * reach, around);
    for (size_t i = reach - own; i <= reach + own; i++)
        around[i] = 0;
    return peak_height(around, 2 * reach) > 0.05 * fabs(response->samples[peak]);
}

static size_t last_lag_of(const Recording *recording)
{
    const Excitation *excitation = &recording->excitation;
    return recording->samples.frames - (excitation->repeats - 1) * (size_t)excitation->period_frames -
           recording_sweep(recording)->frames;
}

static double pulse_offset(const double *peak)
{
    enum { REACH = 32, FRAMES = 2 * REACH + 1 };
    double pulse[FRAMES], unit[FRAMES] = {[REACH] = copysign(1, *peak)};
    for (int i = -REACH; i <= REACH; i++)
        pulse[REACH + i] = peak[i] * smooth_step(1 - fabs((double)i) / REACH);
    return sound_match(&(Sound){1, FRAMES, 1, unit}, &(Sound){1, FRAMES, 1, pulse}).lag_frames;
}

/* A cable's response is a pulse, so any smear of it is the drift's. */
static double drift_of_wire(const Response *near, const Sweep *sweep, double last_drift)
{
    const double drift = drift_of_pulse(near->samples, near->size, near->size / 2, sweep);
    return isnan(drift) ? last_drift : fabs(drift) < LEAST_DRIFT ? 0 : drift;
}

Fault synchronise_by_loopback(Recording *recording)
{
    const Sound *samples = &recording->samples;
    const Sweep *sweep = recording_sweep(recording);
    SCOPED(response_free)
    Response whole = deconvolve(recording->excitation.deconvolver, sound_channel(samples, LOOPBACK_CHANNEL),
                                samples->frames);
    const size_t rough = first_strong_peak(whole.samples, last_lag_of(recording) + 1, samples->rate_hz);
    if (!(pow(whole.samples[rough], 2) > 300 * energy(whole.samples, whole.size) / (double)whole.size))
        return FAULT_LOOPBACK;
    const size_t reach = (size_t)(0.1 * samples->rate_hz);
    SCOPED(response_free) Response near = {2 * reach, NEW(double, 2 * reach)};
    response_cut(&whole, (long)rough - (long)reach, near.size, near.samples);
    const double drift = recording->clock.drift = drift_of_wire(&near, sweep, recording->clock.drift);
    drift_undo(near.samples, near.size, sweep, drift);
    const size_t moved = min_size((size_t)(2 * fabs(drift) * (double)sweep->frames), reach / 2);
    const double *peak =
        near.samples + reach - moved + peak_index(near.samples + reach - moved, 2 * moved + 1);
    /* Rounding makes a latency of whole frames exact. */
    recording->clock.origin_frame = (double)rough + (double)(peak - near.samples) - (double)reach +
                                    round(pulse_offset(peak) * 1024) / 1024;
    return has_second_peak(&near, (size_t)(peak - near.samples), sweep->band, samples->rate_hz)
               ? FAULT_DROPOUT
               : FAULT_NONE;
}

void synchronise_by_ears(Recording *recording)
{
    const Excitation *excitation = &recording->excitation;
    recording->clock.origin_frame =
        (double)latency_of_ears(excitation->deconvolver, &recording->samples, last_lag_of(recording)) -
        round(excitation->sweeps[0].source->delay_s * recording->samples.rate_hz);
}
