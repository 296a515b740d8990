#include "acquire/latency.h"

#include "core/memory.h"
#include "core/number.h"

/* Repeats give several peaks of about one height, and the first is wanted. */
static size_t first_strong_peak(const double *response, size_t count, double rate_hz)
{
    const double height = fabs(response[peak_index(response, count)]);
    size_t first = 0;
    while (fabs(response[first]) < 0.5 * height)
        first++;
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
    return fabs(around[peak_index(around, 2 * reach)]) > 0.05 * fabs(response->samples[peak]);
}

Fault latency_of_loopback(Deconvolver *deconvolver, const Sound *recording, size_t channel, size_t last_lag,
                          double *latency_frames)
{
    SCOPED(response_free)
    Response response = deconvolve(deconvolver, sound_channel(recording, channel), recording->frames);
    const size_t peak = first_strong_peak(response.samples, last_lag + 1, recording->rate_hz);
    double around[3];
    response_cut(&response, (long)peak - 1, 3, around);
    if (!(around[1] * around[1] > 300 * energy(response.samples, response.size) / (double)response.size))
        return FAULT_LOOPBACK;
    /* Rounding makes a latency of whole frames exact. */
    *latency_frames = (double)peak + round(peak_offset(around[0], around[1], around[2]) * 1024) / 1024;
    return has_second_peak(&response, peak, deconvolver_band(deconvolver), recording->rate_hz) ? FAULT_DROPOUT
                                                                                               : FAULT_NONE;
}

bool recording_has_gap(const Sound *recording, double first_frame, double end_frame)
{
    const double *left = sound_channel(recording, 0), *right = sound_channel(recording, 1);
    const size_t end = (size_t)clamp(end_frame, 0, (double)recording->frames);
    size_t zeros = 0;
    for (size_t i = (size_t)fmax(first_frame, 1); i < end; i++) {
        /* A gap cuts into sound. Zeros that follow near-silence are only a quiet converter's. */
        const bool loud_before = fmax(fabs(left[i - 1]), fabs(right[i - 1])) > 3e-4;
        zeros = left[i] == 0 && right[i] == 0 && (zeros || loud_before) ? zeros + 1 : 0;
        if (zeros >= 16)
            return true;
    }
    return false;
}
