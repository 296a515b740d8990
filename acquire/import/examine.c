/* Gives each imported take the checks of a live one, and those that only other tools' files need. */
#include <string.h>

#include "acquire/import/import.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/cues.h"
#include "core/signal/onset.h"
#include "impulse/clock/drift.h"
#include "impulse/clock/latency.h"
#include "impulse/external/found_sweeps.h"
#include "impulse/external/wrong_sweep.h"
#include "impulse/quality/checks.h"

Recording imported_recording(const Import *import, const ImportedTake *take, const LongSound *audio)
{
    const Take stored = imported_take(import, take);
    Recording recording = take_recording(&stored, import->deconvolver);
    recording.samples = excerpt_read(&stored.excerpt, audio);
    recording.spliced = strcmp(take->tracks[0].path, take->tracks[1].path) != 0;
    recording.lossy = take->lossy;
    recording.deconvolved = &take->deconvolved;
    recording.excitation.sweeps[0].source = &import->sources[take->source];
    recording.excitation.crowded = take->crowded;
    return recording;
}

static void find_drift(const SweepSearch *search, const Recording *recording, const Measurement *measurement,
                       ImportedTake *take)
{
    const Sound *response = &measurement->response;
    const size_t arrival =
        (size_t)((double)measurement->origin_frame + take->arrival_frame - take->origin_frame);
    if (!isnan(take->drift))
        return;
    const Response louder = {response->frames, sound_channel(response, sound_loudest_channel(response))};
    take->drift = drift_of_found_sweep(search, take->arrival_frame, &louder, arrival, &take->drift_is_exact);
    for (size_t ear = 0; ear < 2 && !isnan(take->drift); ear++)
        drift_undo(sound_channel(response, ear), response->frames, recording_sweep(recording), take->drift);
}

/* The noise is measured before the sound, which a trimmed response lacks. Where its end has stopped decaying,
 * that stands in. */
static void lend_noise(const Recording *recording, const ImportedTake *take, const Measurement *measurement)
{
    const Sound *samples = &recording->samples;
    const double missing = (double)measurement->origin_frame - recording->clock.origin_frame;
    const double tail =
        (double)(take->first_frame + samples->frames) - take->arrival_frame - 0.015 * samples->rate_hz;
    if (missing <= 0 || tail < 0.02 * samples->rate_hz)
        return;
    const size_t half = (size_t)tail / 2;
    for (size_t ear = 0; ear < 2; ear++) {
        const double *end = sound_channel(samples, ear) + samples->frames - 2 * half;
        if (fabs(power_to_db(energy(end, half)) - power_to_db(energy(end + half, half))) > 1)
            continue;
        for (size_t i = 0; i < (size_t)missing; i++)
            sound_channel(&measurement->response, ear)[i] = end[i % (2 * half)];
    }
}

static Fault find_zero_by_loopback(const Recording *recording, ImportedTake *take)
{
    Recording looped = *recording;
    looped.excitation.repeats = 1;
    if (recording->samples.channels <= LOOPBACK_CHANNEL ||
        recording->samples.frames <= recording_sweep(recording)->frames)
        return FAULT_NONE;
    if (synchronise_by_loopback(&looped) == FAULT_LOOPBACK)
        return FAULT_LOOPBACK;
    take->zero_frame = (double)take->first_frame + looped.clock.origin_frame;
    return FAULT_NONE;
}

/* Two files need not have begun together. */
static bool ears_are_apart(const Sound *response)
{
    const double *left = sound_channel(response, 0), *right = sound_channel(response, 1);
    const double apart =
        (double)onset_frame(left, response->frames) - (double)onset_frame(right, response->frames);
    return fabs(apart) > 0.0015 * response->rate_hz;
}

static void check(const Import *import, const Recording *recording, const Sound *crop, Measurements *found,
                  ImportedTake *take)
{
    const Sound *samples = &recording->samples;
    const QualityContext context = {import->config->quality.min_snr_db,
                                    take->is_reference || import_is_placed_later(import)};
    Fault fault = recording_fault(recording, &take->dropout_frame);
    take->dropout_frame += (double)take->first_frame;
    take->channels_differ_db =
        channels_difference_db(sound_channel(samples, 0), sound_channel(samples, 1), samples->frames);
    if (fault == FAULT_NONE)
        fault = find_zero_by_loopback(recording, take);
    if (fault == FAULT_NONE && !take->is_reference && take->channels_differ_db < SAME_CHANNELS_DB &&
        direction_is_aside(take->row->direction))
        fault = FAULT_SAME_CHANNELS;
    const Sound *response = &found->items[0].response;
    const Response louder = {response->frames, sound_channel(response, sound_loudest_channel(response))};
    if (fault == FAULT_NONE && import->sweep_path &&
        response_is_smeared(&louder, take->heard, import->rate_hz))
        fault = FAULT_WRONG_SWEEP;
    if (fault == FAULT_NONE && recording->spliced && ears_are_apart(response))
        fault = FAULT_EARS_APART;
    found->items[0].direction = take->row->direction;
    if (!import->sweep_path)
        lend_noise(recording, take, found->items);
    recording_check(recording, crop, take->found ? fault : FAULT_SILENT_LOUDSPEAKER, &context, found);
    take->quality = found->items[0].quality;
    take->peak = recording_peak(recording);
}

typedef struct {
    const Import *import;
    ImportedTake *takes;
} Examining;

static bool examine_take(void *context, size_t index, Error *error)
{
    const Examining *examining = context;
    const Import *import = examining->import;
    ImportedTake *take = &examining->takes[index];
    SCOPED(tracks_free) Tracks tracks = {0};
    if (!tracks_open(take->tracks, take->track_count, import->rate_hz, &tracks, error))
        return FAIL_AT(error, "%s", take->row->place);
    take->origin_frame = round(take->arrival_frame - import->sources[take->source].delay_s * import->rate_hz);
    SCOPED(recording_free) Recording recording = imported_recording(import, take, &tracks.audio);
    SCOPED(sound_free) Sound crop = recording_crop(&recording);
    SCOPED(measurements_free) Measurements found = recording_deconvolve_crop(&recording, &crop);
    Measurement *measurement = found.items;
    if (take->found)
        find_drift(&(SweepSearch){&tracks.audio, &import->played, import->deconvolver}, &recording,
                   measurement, take);
    check(import, &recording, &crop, &found, take);
    if (!tracks_ok(&tracks, error))
        return FAIL_AT(error, "%s", take->row->place);
    if (import_is_of_free_head(import))
        take->onsets = free_head_heard((FreeHeadRecord){0}, measurement);
    if (take->is_reference) {
        measurement_trim(measurement, 0.003, 0.005);
        take->direct = measurement->response;
        measurement->response = (Sound){0};
    }
    return true;
}

static bool examine_all(const Import *import, ImportedTake *takes, size_t count, Error *error)
{
    size_t found = 0, wrong = 0;
    if (!parallel_try("Checking", count, examine_take, &(Examining){import, takes}, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        found += takes[i].found;
        wrong += takes[i].quality.fault == FAULT_WRONG_SWEEP;
    }
    return !wrong || wrong < found ||
           REFUSE(error,
                  "%s: %s is the wrong sweep for %s, whose response is smeared; give the very file that was "
                  "played",
                  takes->row->place, import->sweep_path, takes->tracks[0].path);
}

static bool adopt_references(const Import *import, const ImportedTake *references, Error *error)
{
    for (size_t i = 0; i < import->config->table.count; i++) {
        const ImportedTake *take = &references[i];
        const bool cut =
            take->heard.high_hz < import->played.sweep.band.high_hz; /* which sounds like a burst */
        const Fault fault = cut && take->quality.fault == FAULT_BURST ? FAULT_CUT_SHORT : take->quality.fault;
        const double *left = sound_channel(&take->direct, 0), *right = sound_channel(&take->direct, 1);
        if (fault != FAULT_NONE)
            return REFUSE(error, "%s: the reference %s is unusable, since %s; %s", take->row->place,
                          take->tracks[0].path, fault_text(fault),
                          fault == FAULT_NOISE ? "record it again, or lower {{option min-snr}}"
                                               : fault_cure_imported(fault));
        import->sources[i].reference =
            (SourceReference){{left, right},
                              take->direct.frames,
                              .level_db = take->quality.gain_db,
                              .balance_db = cue_ild_db(left, right, take->direct.frames)};
    }
    return true;
}

bool import_examine_references(const Import *import, Error *error)
{
    ImportedTake *references = import_reference(import, 0);
    return !references || (examine_all(import, references, import->config->table.count, error) &&
                           adopt_references(import, references, error));
}

bool import_examine(Import *import, Error *error)
{
    return import_examine_references(import, error) &&
           examine_all(import, import->takes, import->table->count, error) &&
           import_compare_takes(import, error);
}
