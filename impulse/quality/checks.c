#include "impulse/quality/checks.h"

#include "core/memory.h"
#include "core/number.h"
#include "impulse/clock/slip.h"
#include "impulse/quality/repeats.h"

/* Without any loopback. */
static Sound microphones_of(const Recording *recording)
{
    Sound microphones = recording->samples;
    microphones.channels = min_size(microphones.channels, LOOPBACK_CHANNEL);
    return microphones;
}

double recording_peak(const Recording *recording)
{
    const Sound microphones = microphones_of(recording);
    return peak_height(microphones.samples, microphones.channels * microphones.frames);
}

static double slip_frame(const Recording *recording)
{
    const Sound *samples = &recording->samples;
    const double flight = recording->excitation.sweeps[0].source->delay_s * samples->rate_hz;
    const Sound microphones = microphones_of(recording);
    const size_t louder = sound_loudest_channel(&microphones);
    double at = NAN;
    for (size_t repeat = 0; repeat < recording->excitation.repeats; repeat++)
        for (size_t channel = samples->channels; channel-- > 0 && isnan(at);)
            if (channel != 1 - louder || recording->spliced)
                at = slip_find(
                    recording->excitation.deconvolver, sound_channel(samples, channel), samples->frames,
                    recording_repeat_frame(recording, repeat) + (channel == LOOPBACK_CHANNEL ? 0 : flight),
                    channel == LOOPBACK_CHANNEL ? THROUGH_WIRE : THROUGH_AIR);
    return at;
}

/* A sequence has flat tops of its own. Where it clips below the full scale, that shows as noise. */
bool samples_are_clipped(const Sweep *played, const double *samples, size_t frames)
{
    return samples_have_flat_tops(samples, frames) &&
           (!played->is_sequence || peak_height(samples, frames) >= CLIPPING_LEVEL);
}

static bool is_clipped(const Recording *recording)
{
    const Sound microphones = microphones_of(recording);
    for (size_t channel = 0; channel < microphones.channels; channel++)
        if (samples_are_clipped(recording_sweep(recording), sound_channel(&microphones, channel),
                                microphones.frames))
            return true;
    return recording->unscaled && recording_peak(recording) >= CLIPPING_LEVEL;
}

Fault recording_fault(const Recording *recording, double *at_frame)
{
    const double origin_frame = recording->clock.origin_frame;
    const double guard = 0.06 * recording->samples.rate_hz; /* the way through the air, and the fade */
    *at_frame = samples_gap_frame(&recording->samples, origin_frame + guard,
                                  origin_frame + (double)recording_sweep(recording)->frames);
    if (isnan(*at_frame) && is_clipped(recording))
        return FAULT_CLIPPING;
    if (isnan(*at_frame))
        *at_frame = slip_frame(recording);
    return isnan(*at_frame) ? FAULT_NONE : FAULT_DROPOUT;
}

static Observation observe_measurement(const Recording *recording, const Octaves *octaves,
                                       const Measurement *measurement)
{
    const Sound *response = &measurement->response;
    const size_t origin = (size_t)measurement->origin_frame;
    const double growth_s = recording_sweep(recording)->growth_s;
    size_t own = response->frames - origin; /* short of the next sweep's */
    if (recording->excitation.count > 1)
        own = min_size(own, recording->excitation.sweeps[1].start_frame * 3 / 4);
    Observation seen =
        observe(octaves, sound_channel(response, 0), sound_channel(response, 1),
                origin - (size_t)(0.004 * response->rate_hz),
                origin + min_size((size_t)(0.045 * response->rate_hz), own), response->rate_hz, growth_s);
    observe_reverberation(octaves, response, origin + own, growth_s, &seen);
    return seen;
}

static void survey_noise(const Recording *recording, const Octaves *octaves, const Sound *crop,
                         NoiseSurvey surveys[2])
{
    const Sweep *sweep = recording_sweep(recording);
    const size_t low_frames =
        recording->excitation.crowded
            ? 0
            : response_origin_frame(crop->rate_hz) +
                  (size_t)(fmax(sweep_passing_s(sweep, octaves->bands[0].low_hz), 0) * crop->rate_hz);
    for (size_t ear = 0; ear < 2; ear++)
        surveys[ear] = noise_survey(octaves, recording->excitation.deconvolver, crop, ear, low_frames);
}

/* Another tool's file may have been through a codec, whatever its format is now. */
static bool ear_has_burst(const Recording *recording, const Sound *crop, size_t ear, size_t sweep,
                          const Observation *seen, const NoiseSurvey *survey)
{
    const Octaves octaves = octaves_within(recording_sweep(recording)->band);
    const long arrival = (long)(recording->excitation.sweeps[sweep].start_frame + seen->arrival_frame);
    SCOPED(response_free) Response whole = {0};
    for (size_t band = 0; band < octaves.count; band++) {
        if (!observation_is_spoilt(seen, survey, ear, band, crop->rate_hz))
            continue;
        if (recording->unscaled)
            return true;
        if (!whole.samples)
            whole = deconvolve(recording->excitation.deconvolver, sound_channel(crop, ear), crop->frames);
        if (!noise_clings_to_sweep(&whole, arrival, octaves.bands[band], recording_sweep(recording)))
            return true;
    }
    return survey->early_burst;
}

static bool has_burst(const Recording *recording, const Sound *crop, size_t sweep, const Observation *seen,
                      const NoiseSurvey surveys[2])
{
    return recording_sweep(recording)->rises && !recording->lossy &&
           (ear_has_burst(recording, crop, 0, sweep, seen, &surveys[0]) ||
            ear_has_burst(recording, crop, 1, sweep, seen, &surveys[1]));
}

void recording_check(const Recording *recording, const Sound *crop, Fault fault,
                     const QualityContext *context, Measurements *found)
{
    const Octaves octaves = octaves_within(recording_sweep(recording)->band);
    NoiseSurvey surveys[2];
    survey_noise(recording, &octaves, crop, surveys);
    for (Measurement *measurement = found->items; measurement < found->items + found->count; measurement++) {
        const Observation seen = observe_measurement(recording, &octaves, measurement);
        Quality *quality = &measurement->quality;
        *quality =
            (Quality){fault, (double)((long)seen.arrival_frame - measurement->origin_frame) / crop->rate_hz,
                      seen.gain_db, seen.low_db, seen.snr_db};
        measurement_find_onsets(measurement);
        if (fault == FAULT_NONE)
            quality->fault =
                !has_dead_ear(&seen) &&
                        has_burst(recording, crop, (size_t)(measurement - found->items), &seen, surveys)
                    ? FAULT_BURST
                    : fault_in_context(context, measurement, &seen);
        if (quality->fault == FAULT_SILENT_LEFT || quality->fault == FAULT_SILENT_RIGHT)
            quality->snr_db = seen.ear_snr_db[quality->fault == FAULT_SILENT_RIGHT];
    }
    repeats_check(recording, found);
}

Measurements recording_measure(const Recording *recording, Fault fault, const QualityContext *context)
{
    SCOPED(sound_free) Sound crop = recording_crop(recording);
    Measurements found = recording_deconvolve_crop(recording, &crop);
    recording_check(recording, &crop, fault, context, &found);
    return found;
}
