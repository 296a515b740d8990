#include "impulse/recording.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"
#include "impulse/clock/drift.h"
#include "impulse/sequence.h"
#include "impulse/turning.h"

void recording_free(Recording *recording)
{
    sound_free(&recording->samples);
}

static size_t frames_after_origin(const Recording *recording)
{
    const Excitation *excitation = &recording->excitation;
    return excitation->sweeps[excitation->count - 1].start_frame + recording_sweep(recording)->frames +
           (size_t)(RESPONSE_AFTER_S * recording->samples.rate_hz);
}

/* After the first. */
static double repeat_later_frames(const Recording *recording, size_t repeat)
{
    const Excitation *excitation = &recording->excitation;
    return excitation->uneven_frames
               ? excitation->uneven_frames[repeat] - excitation->uneven_frames[0]
               : (double)repeat * excitation->period_frames * (1 + recording->clock.drift);
}

double recording_repeat_frame(const Recording *recording, size_t repeat)
{
    return recording->clock.origin_frame + repeat_later_frames(recording, repeat);
}

double recording_end_frame(const Recording *recording)
{
    return recording_repeat_frame(recording, recording->excitation.repeats - 1) +
           (double)frames_after_origin(recording);
}

Sound recording_average(const Recording *recording, size_t channels, long first_frame, size_t frames)
{
    const Excitation *excitation = &recording->excitation;
    const Sound whole = {channels, recording->samples.frames, recording->samples.rate_hz,
                         recording->samples.samples};
    const double scale = 1 / (db_to_gain(excitation->level_dbfs) * (double)excitation->repeats);
    const Sound average = sound_cut(&whole, first_frame, frames);
    for (size_t repeat = 1; repeat < excitation->repeats; repeat++) {
        const double later = repeat_later_frames(recording, repeat);
        SCOPED(sound_free) Sound one = sound_cut(&whole, first_frame + lround(later), frames);
        for (size_t channel = 0; channel < channels; channel++)
            signal_delay(sound_channel(&one, channel), frames, round(later) - later);
        for (size_t i = 0; i < channels * frames; i++)
            average.samples[i] += one.samples[i];
    }
    for (size_t i = 0; i < channels * frames; i++)
        average.samples[i] *= scale;
    return average;
}

/* The samples end with the sequence's last period that counts. Without a period, it was heard only once. */
static SequenceSpan span_of_sequence(const Recording *recording)
{
    const size_t period = recording_sweep(recording)->frames, all = recording->samples.frames;
    const size_t periods = recording->excitation.repeats, frames = periods * period;
    const long first =
        (long)fmin(recording->clock.origin_frame + (double)period, (double)all - (double)frames);
    return recording->excitation.period_frames > 0 ? (SequenceSpan){first < 0 ? 0 : first, frames, periods}
                                                   : (SequenceSpan){0, all};
}

Sound recording_crop(const Recording *recording)
{
    const Sweep *sweep = recording_sweep(recording);
    const size_t before = response_origin_frame(recording->samples.rate_hz);
    const size_t frames = before + frames_after_origin(recording);
    const long first = lround(recording->clock.origin_frame) - (long)before;
    Sound ears = recording->samples;
    ears.channels = 2;
    return sweep->is_sequence
               ? sequence_repeated(&ears, sweep->frames, span_of_sequence(recording), first, frames)
               : recording_average(recording, 2, first, frames);
}

static double arrival_s(const Recording *recording, const SweepStart *sweep)
{
    return (recording->clock.origin_frame + (double)sweep->start_frame) / recording->samples.rate_hz +
           sweep->source->delay_s;
}

/* As the head saw it, in the last pose before the middle of the sweep. */
static Direction direction_of(const Recording *recording, const SweepStart *sweep)
{
    const double middle_s = ((double)sweep->start_frame + (double)recording_sweep(recording)->frames / 2) /
                            recording_sweep(recording)->rate_hz;
    if (!recording->pose_count)
        return sweep->source->direction;
    size_t last = 0;
    while (last + 1 < recording->pose_count && recording->poses[last + 1].time_s <= middle_s)
        last++;
    Direction in_room = sweep->source->direction;
    in_room.azimuth_deg -= recording->turn.wanted_deg - turn_mean_deg(&recording->turn);
    return rotation_apply(rotation_inverse(recording->poses[last].head), in_room);
}

/* `first` is the lag at which the first sweep's measurement begins. */
static Measurements cut_out(const Recording *recording, const Response wholes[2], long first)
{
    const double rate_hz = recording_sweep(recording)->rate_hz;
    const Excitation *excitation = &recording->excitation;
    const double origin_frame = recording->clock.origin_frame;
    const size_t before = response_origin_frame(rate_hz);
    const size_t frames = before + (size_t)(RESPONSE_AFTER_S * rate_hz);
    const Measurements found = measurements_new(excitation->count);
    for (size_t i = 0; i < found.count; i++) {
        const Direction stated = direction_of(recording, &excitation->sweeps[i]);
        found.items[i] = (Measurement){sound_new(2, frames, rate_hz), (long)before, stated, stated,
                                       excitation->sweeps[i].source};
        turning_note_azimuths(&recording->turn, recording_sweep(recording),
                              arrival_s(recording, &excitation->sweeps[i]), &found.items[i]);
    }
    for (size_t ear = 0; ear < 2; ear++) {
        for (size_t i = 0; i < found.count; i++) {
            double *response = sound_channel(&found.items[i].response, ear);
            const double start = (double)excitation->sweeps[i].start_frame * (1 + recording->clock.drift);
            response_cut(&wholes[ear], first + lround(start), frames, response);
            drift_undo(response, frames, recording_sweep(recording), recording->clock.drift);
            signal_delay(response, frames, round(origin_frame) - origin_frame + (round(start) - start));
        }
    }
    return found;
}

static Measurements deconvolve_ears(const Recording *recording, const Sound *ears, long first)
{
    Deconvolver *deconvolver = recording->excitation.deconvolver;
    SCOPED(response_free) Response left = deconvolve(deconvolver, sound_channel(ears, 0), ears->frames);
    SCOPED(response_free) Response right = deconvolve(deconvolver, sound_channel(ears, 1), ears->frames);
    return cut_out(recording, (Response[]){left, right}, first);
}

Measurements recording_deconvolve_crop(const Recording *recording, const Sound *crop)
{
    return recording->trimmed ? recording_deconvolve(recording) : deconvolve_ears(recording, crop, 0);
}

SoundSlice responses_slice(const Response wholes[2], double arrival_frame, double rate_hz)
{
    const double flight_s = 0.012; /* from a loudspeaker at 4 m */
    const SoundSlice slice = {
        sound_new(2, (size_t)((RESPONSE_BEFORE_S + flight_s + RESPONSE_AFTER_S) * rate_hz), rate_hz),
        lround(arrival_frame - (RESPONSE_BEFORE_S + flight_s) * rate_hz)};
    for (size_t ear = 0; ear < 2; ear++)
        response_cut(&wholes[ear], slice.first_frame, slice.sound.frames, sound_channel(&slice.sound, ear));
    return slice;
}

static long first_lag(const Recording *recording)
{
    return lround(recording->clock.origin_frame) -
           (long)response_origin_frame(recording_sweep(recording)->rate_hz);
}

bool recording_is_deconvolved(const Recording *recording)
{
    const SoundSlice *slice = recording->deconvolved;
    return recording->trimmed && slice && slice->sound.frames && first_lag(recording) >= slice->first_frame &&
           recording->clock.origin_frame + 1 + RESPONSE_AFTER_S * slice->sound.rate_hz <
               (double)slice->first_frame + (double)slice->sound.frames;
}

Measurements recording_deconvolve(const Recording *recording)
{
    if (recording_is_deconvolved(recording)) {
        const Sound *sound = &recording->deconvolved->sound;
        const Response slices[] = {{sound->frames, sound_channel(sound, 0)},
                                   {sound->frames, sound_channel(sound, 1)}};
        return cut_out(recording, slices, first_lag(recording) - recording->deconvolved->first_frame);
    }
    if (recording->trimmed)
        return deconvolve_ears(recording, &recording->samples, first_lag(recording));
    SCOPED(sound_free) Sound crop = recording_crop(recording);
    return deconvolve_ears(recording, &crop, 0);
}
