#include "acquire/takes.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"

Band config_band(const Config *config)
{
    return (Band){config->sweep.start_hz, config->sweep.stop_hz};
}

WindowRequest config_window(const Config *config)
{
    const double rate_hz = config->output.rate_hz ? config->output.rate_hz : config->audio.rate_hz;
    return (WindowRequest){config->processing.window_s, config->output.taps / rate_hz, INFINITY};
}

static Source source_of(const Config *config, const Reference *reference, size_t row)
{
    const Loudspeaker *loudspeaker = &config->table.rows[row];
    Source source = {loudspeaker->direction, loudspeaker_distance_m(loudspeaker),
                     loudspeaker->distance_m > 0};
    source.delay_s = source.distance_m / config_speed_of_sound_m_s(config);
    if (!reference)
        return source;
    const LoudspeakerFacts *facts = &reference->facts[row];
    source.delay_s = facts->delay_s;
    source.reference = (SourceReference){
        .responses = {reference_response(reference, row, 0), reference_response(reference, row, 1)},
        .frames = reference_frames(reference),
        .origin_frame = reference->origin_frame,
        .level_db = loudspeaker_level_db(facts),
        .balance_db = facts->level_db[0] - facts->level_db[1],
        .zero_s = facts->zero_s,
        .same_clock = reference->has_loopback && config_has_loopback(config),
    };
    return source;
}

Source *config_sources(const Config *config, const Reference *reference)
{
    Source *sources = NEW(Source, config->table.count);
    for (size_t row = 0; row < config->table.count; row++)
        sources[row] = source_of(config, reference, row);
    return sources;
}

void deconvolved_takes_free(DeconvolvedTakes *takes)
{
    for (size_t i = 0; i < takes->count; i++)
        sound_free(&takes->items[i].sound);
    free(takes->items);
    *takes = (DeconvolvedTakes){0};
}

void take_reader_follow(TakeReader *reader)
{
    const Session *session = reader->session;
    const Config *config = &session->config;
    reader->deconvolvers = memory_resize(reader->deconvolvers, session->sweeps.count, sizeof(Deconvolver *));
    for (; reader->sweep_count < session->sweeps.count; reader->sweep_count++) {
        const StoredSweep *stored = &session->sweeps.stored[reader->sweep_count];
        const Sweep sweep = session_is_imported(session)
                                ? sweep_examine(&stored->sound, config_band(config))
                                : sweep_of(&stored->sound, config_band(config), stored->growth_s);
        reader->deconvolvers[reader->sweep_count] = deconvolver_new(&sweep);
    }
}

TakeReader take_reader_new(const Session *session, const Reference *reference)
{
    TakeReader reader = {session, config_sources(&session->config, reference)};
    take_reader_follow(&reader);
    return reader;
}

void take_reader_free(TakeReader *reader)
{
    free(reader->sources);
    for (size_t i = 0; i < reader->sweep_count; i++)
        deconvolver_free(&reader->deconvolvers[i]);
    free(reader->deconvolvers);
    *reader = (TakeReader){0};
}

const Source *target_source(const TakeReader *reader, size_t target)
{
    return &reader->sources[reader->session->route.targets[target].loudspeaker];
}

Recording take_recording(const Take *take, Deconvolver *deconvolver)
{
    const Sweep *sweep = deconvolver_sweep(deconvolver);
    return (Recording){
        .excitation = {deconvolver, take->level_dbfs, take->measurement_count, .repeats = take->repeats,
                       .period_frames = take->period_frames},
        .unscaled = !take->excerpt.frames,
        .trimmed =
            take->excerpt.frames && take->repeats == 1 && !sweep_is_impulse(sweep) && !sweep->is_sequence,
        .clock = {take->origin_frame, take->drift},
        .turn = take->turn,
    };
}

Recording take_describe(const TakeReader *reader, const Take *take)
{
    Recording recording = take_recording(take, reader->deconvolvers[take->sweep]);
    if (take->number - 1 < reader->deconvolved.count)
        recording.deconvolved = &reader->deconvolved.items[take->number - 1];
    for (size_t i = 0; i < take->measurement_count; i++)
        recording.excitation.sweeps[i] = (SweepStart){take->measurements[i].start_frame,
                                                      target_source(reader, take->measurements[i].target)};
    return recording;
}

bool take_load(const TakeReader *reader, const Take *take, Recording *recording, Error *error)
{
    *recording = take_describe(reader, take);
    return session_load_recording(reader->session, take, &recording->samples, error);
}

Measurement measurement_of_record(const TakeReader *reader, const MeasurementRecord *record)
{
    return (Measurement){.direction = record->direction,
                         .source = target_source(reader, record->target),
                         .quality = record->quality};
}

FreeHeadRecord free_head_heard(FreeHeadRecord record, const Measurement *measurement)
{
    record.present = true;
    record.left_onset_s = measurement->onsets_s[0] - measurement->quality.arrival_s;
    record.itd_s = measurement_itd_s(measurement);
    return record;
}

bool take_load_measurements(const TakeReader *reader, const Take *take, Measurements *found, Error *error)
{
    SCOPED(recording_free) Recording recording = take_describe(reader, take);
    if (!recording_is_deconvolved(&recording) && !take_load(reader, take, &recording, error))
        return false;
    *found = recording_deconvolve(&recording);
    for (size_t i = 0; i < found->count; i++) {
        found->items[i].stated = found->items[i].direction = take->measurements[i].direction;
        found->items[i].target = take->measurements[i].target;
        found->items[i].quality = take->measurements[i].quality;
        measurement_find_onsets(&found->items[i]);
        found->items[i].zero_s = take->excerpt.frames ? (take->excerpt.zero_frame - take->origin_frame) /
                                                            reader->session->config.audio.rate_hz
                                                      : 0;
    }
    return true;
}
