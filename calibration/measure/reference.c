#include "calibration/measure/reference.h"

#include <math.h>
#include <string.h>

#include "acquire/direct_sound.h"
#include "acquire/plan/route.h"
#include "acquire/plan/spacing.h"
#include "acquire/takes.h"
#include "calibration/measure/loudspeaker.h"
#include "calibration/measure/reference_head.h"
#include "core/memory.h"
#include "core/number.h"
#include "rig/simulation/simulation.h"

Reference reference_new(const Config *config, bool simulated)
{
    return (Reference){
        .stamp = stamp_now(config, simulated),
        .has_loopback = config_has_loopback(config),
        .simulation = simulated ? simulation_describe_rig(config) : NULL,
        .count = config->table.count,
        .facts = NEW(LoudspeakerFacts, config->table.count),
                     .origin_frame = response_origin_frame(config->audio.rate_hz),
        };
}

void reference_add(Reference *reference, size_t row, const Recording *recording, double arrival_s)
{
    const Sweep *sweep = recording_sweep(recording);
    SCOPED(sound_free) Sound crop = recording_crop(recording);
    SCOPED(measurements_free) Measurements found = recording_deconvolve_crop(recording, &crop);
    const Sound *responses = &found.items[0].response;
    SCOPED(response_free)
    Response whole = deconvolve(recording->excitation.deconvolver, crop.samples, crop.frames);

    LoudspeakerFacts *facts = &reference->facts[row];
    *facts = loudspeaker_examine(responses, arrival_s, sweep->band, sweep->growth_s);
    const size_t peak = (size_t)lround((double)reference->origin_frame + facts->delay_s * sweep->rate_hz);
    facts->distortion_percent =
        isnan(sweep->growth_s)
            ? NAN
            : response_distortion_percent(&whole, peak, sweep->growth_s * sweep->rate_hz, sweep->rate_hz);
    if (!reference->responses.samples)
        reference->responses = sound_new(2, reference->count * responses->frames, sweep->rate_hz);
    for (size_t ear = 0; ear < 2; ear++)
        memcpy(reference_response(reference, row, ear), sound_channel(responses, ear),
               responses->frames * sizeof(double));
}

static bool gather(const Session *session, Reference *reference, Error *error)
{
    SCOPED(take_reader_free) TakeReader reader = take_reader_new(session, NULL);
    *reference = reference_new(&session->config, session->simulated);
    for (size_t row = 0; row < reference->count; row++) {
        const Progress *progress = &session->log.progress[row];
        if (!progress->good)
            return REFUSE(error, "loudspeaker %zu has no good take; measure the reference again", row + 1);
        SCOPED(recording_free) Recording recording = {0};
        if (!take_load(&reader, &session->log.takes[progress->good_take], &recording, error))
            return false;
        reference_add(reference, row, &recording, progress->good->quality.arrival_s);
        const Sweep *sweep = recording_sweep(&recording);
        reference->facts[row].played_db =
            recording.excitation.level_dbfs +
            power_to_db((double)(recording.excitation.repeats * sweep->frames) / sweep->rate_hz);
    }
    return true;
}

static bool hears_head(const Config *config, const Reference *reference)
{
    OWNED Source *sources = config_sources(config, reference);
    SCOPED(cue_set_free)
    CueSet heard = {reference->count, NEW(Direction, reference->count), NEW(Cues, reference->count)};
    for (size_t row = 0; row < heard.count; row++) {
        heard.directions[row] = config->table.rows[row].direction;
        heard.cues[row] = reference_cues(&sources[row], config->audio.rate_hz);
    }
    return reference_has_head(&heard);
}

static bool conclude(const Session *session, Reference *reference, ReferenceOutcome *outcome, Error *error)
{
    const Config *config = &session->config;
    for (size_t row = 0; row < session->route.count; row++) {
        const Progress *progress = &session->log.progress[row];
        const Fault fault = progress->latest->quality.fault;
        if (!progress->good)
            string_list_add(&outcome->failures, "loudspeaker '%s': %s; %s", config->table.rows[row].name,
                            fault_text(fault), fault_cure(fault));
    }
    if (outcome->failures.count)
        return true;
    if (!gather(session, reference, error))
        return false;
    outcome->has_head = config->processing.geometry != GEOMETRY_STATED && hears_head(config, reference);
    if (outcome->has_head)
        string_list_add(
            &outcome->failures,
            "the microphones hear a head between them, whose sound this reference would take out of "
            "every HRTF; take them out of the ears, and put them side by side where the head's centre was");
    return true;
}

void reference_outcome_free(ReferenceOutcome *outcome)
{
    string_list_free(&outcome->failures);
}

bool reference_measure(const Config *config, Rig *rig, const char *folder, RunOptions options,
                       Reference *reference, ReferenceOutcome *outcome, Error *error)
{
    SCOPED(route_free) Route route = route_of_table(config);
    SCOPED(session_free) Session session = {0};
    OWNED char *takes_folder = NULL;
    const SweepSpacing in_turn = spacing_choose(config, 1); /* the harmonics are wanted too */
    options.head_absent = true;
    if (!run_check_room(config, &route, &in_turn, folder, error) ||
        !dated_folder_create(folder, "reference", &takes_folder, error) ||
        !run_prepare(takes_folder, config, rig->simulation != NULL, &route, in_turn, error) ||
        !session_open(takes_folder, &session, error) ||
        !run_session(&session, config, rig, &options, &(RunOutcome){0}, error))
        return false;
    return conclude(&session, reference, outcome, error);
}
