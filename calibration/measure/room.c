#include "calibration/measure/room.h"

#include <stdlib.h>

#include "acquire/live/soft_start.h"
#include "acquire/plan/route.h"
#include "acquire/plan/spacing.h"
#include "calibration/measure/loudspeaker.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/reflections.h"

#define SPARE_SNR_DB 10.0  /* over [quality] min_snr, for the head's shadow and a noisier hour */
#define OCTAVE_SNR_DB 30.0 /* which leaves an error of 0.2 dB */
#define CLEAN_PERCENT 1.0  /* of distortion; a studio monitor has 0.3 to 1 */
#define SHORTEST_SWEEP_S 0.25
#define SHORTEST_AUTOMATIC_S 0.2 /* which leaves 10 ms to hear the noise in, after the second harmonic */
#define LONGEST_AUTOMATIC_S 3.0  /* a room that needs more is better made quieter */

static void find_reflection(const Reference *reference, const Config *config, size_t row, RoomPath *path)
{
    SCOPED(echogram_free) Echogram echogram = reference_echogram(reference, row);
    WindowRequest request = config_window(config);
    request.given_s = NAN;
    const Window window = window_choose(&request, reflections_find(&echogram), true);
    const double time_s = window.reflection_s, near_s = 0.0001;
    path->window_s = window.ends_s[WINDOW_MIDS];
    path->reflection_s = time_s;
    path->path_m = path->distance_m + time_s * config_speed_of_sound_m_s(config);
    path->reflection_db = NAN;
    for (EchoBand band = 0; band < ECHO_BANDS && !isnan(time_s); band++)
        path->reflection_db =
            fmax(path->reflection_db, echogram_peak_db(&echogram, band, time_s - near_s, time_s + near_s));
    path->lowest_hz = fmax(1 / path->window_s, reference->facts[row].low_hz);
}

static void find_noise(const Reference *reference, const Config *config, size_t row, RoomPath *path)
{
    const double rate_hz = reference->responses.rate_hz;
    const Band band = config_band(config);
    const Octaves octaves = octaves_within(band);
    const size_t span = (size_t)(0.001 * rate_hz);
    const size_t peak =
        (size_t)lround((double)reference->origin_frame + reference->facts[row].delay_s * rate_hz);
    const Observation seen =
        observe(&octaves, reference_response(reference, row, 0), reference_response(reference, row, 1),
                peak - span, peak + span, rate_hz, sweep_growth_s(band, config->sweep.duration_s));
    path->snr_db = seen.snr_db;
    path->worst_octave_snr_db = INFINITY;
    for (size_t b = 0; b < octaves.count; b++) {
        const double snr_db = power_to_db(seen.band_signal[b]) -
                              power_to_db((seen.band_noise[0][b] + seen.band_noise[1][b]) / 2);
        path->worst_octave_snr_db = fmin(path->worst_octave_snr_db, snr_db);
        if (snr_db < LEAST_SNR_DB && octaves.bands[b].low_hz < 2000)
            path->lowest_hz = fmax(path->lowest_hz, octaves.bands[b].high_hz);
    }
}

/* Overlapping sweeps share the level, whereas the reference's played in turn. */
static double overlap_loss_db(const Config *config, double decay_s)
{
    Config spaced = *config;
    spaced.room.decay_s = fmax(config->room.decay_s, decay_s);
    SCOPED(route_free) Route route = route_of_table(config);
    const SweepSpacing spacing = route_spacing(&spaced, &route);
    const size_t frames = (size_t)(config->sweep.duration_s * config->audio.rate_hz);
    return spacing.step_frames ? power_to_db((double)spacing_concurrent(&spacing, frames, route.count)) : 0;
}

/* An older reference does not tell, and was played as the config says. */
static double played_db(const Reference *reference, const Config *config, size_t row)
{
    const SweepConfig *sweep = &config->sweep;
    return reference->facts[row].played_db != 0
               ? reference->facts[row].played_db
               : sweep->level_dbfs + power_to_db(sweep->repeats * (sweep->automatic ? 1 : sweep->duration_s));
}

double reference_snr_db(const Reference *reference, const Config *config)
{
    double least_db = INFINITY;
    for (size_t row = 0; row < reference->count; row++) {
        RoomPath path = {0};
        find_noise(reference, config, row, &path);
        least_db = fmin(least_db, path.snr_db - played_db(reference, config, row));
    }
    return least_db;
}

/* For one sweep at a time, at [sweep] level. Twice the length gains 3 dB. */
static double needed_alone_s(const Reference *reference, const Config *config)
{
    double needed_db = -INFINITY;
    for (size_t row = 0; row < reference->count; row++) {
        RoomPath path = {0};
        find_noise(reference, config, row, &path);
        const double lacking_db = fmax(config->quality.min_snr_db + SPARE_SNR_DB - path.snr_db,
                                       OCTAVE_SNR_DB - path.worst_octave_snr_db);
        needed_db = fmax(needed_db, played_db(reference, config, row) + lacking_db);
    }
    return pow(10, (needed_db - config->sweep.level_dbfs) / 10) / config->sweep.repeats;
}

static double needed_sweep_s(const Reference *reference, const Config *config, double decay_s)
{
    const double needed_s =
        needed_alone_s(reference, config) * pow(10, overlap_loss_db(config, decay_s) / 10);
    return SHORTEST_SWEEP_S * ceil(needed_s / SHORTEST_SWEEP_S);
}

/* A sweep that is shorter than the room's decay has its harmonics ring into its response. After half of the
 * decay, the room is 40 dB down. */
void room_choose_sweep(const Reference *reference, bool has_level, Config *config)
{
    const double decay_s = reference_decay_s(reference);
    const double alone_s = needed_alone_s(reference, config) * pow(10, (has_level ? 0 : RESERVE_DB) / 10);
    SweepConfig *sweep = &config->sweep;
    sweep->clean = true;
    for (size_t row = 0; row < reference->count; row++)
        sweep->clean = sweep->clean && reference->facts[row].distortion_percent < CLEAN_PERCENT;
    sweep->tail_s = fmax(decay_s / 2, RESPONSE_AFTER_S);
    sweep->duration_s = clamp(fmax(alone_s, decay_s), SHORTEST_AUTOMATIC_S, LONGEST_AUTOMATIC_S);
    while (sweep->duration_s < LONGEST_AUTOMATIC_S &&
           power_to_db(sweep->duration_s / alone_s) < overlap_loss_db(config, decay_s) - 0.01)
        sweep->duration_s = fmin(1.25 * sweep->duration_s, LONGEST_AUTOMATIC_S);
}

RoomSurvey room_survey(const Reference *reference, const Config *config)
{
    RoomSurvey survey = {reference->count, NEW(RoomPath, reference->count), reference_decay_s(reference)};
    OWNED double *measured_m = reference_distances_m(reference, config);
    for (size_t row = 0; row < survey.count; row++) {
        const Loudspeaker *loudspeaker = &config->table.rows[row];
        RoomPath *path = &survey.paths[row];
        /* The table comes first, since a delay holds the amplifier's too. */
        *path = (RoomPath){loudspeaker->direction, loudspeaker->distance_m > 0 ? loudspeaker->distance_m
                                                                               : fmax(measured_m[row], 0.1)};
        find_reflection(reference, config, row, path);
        find_noise(reference, config, row, path);
    }
    survey.sweep_s = needed_sweep_s(reference, config, survey.decay_s);
    room_name_surfaces(reference, config_speed_of_sound_m_s(config), &survey);
    room_advise(config, &survey);
    return survey;
}

void room_survey_free(RoomSurvey *survey)
{
    free(survey->paths);
    string_list_free(&survey->advice);
    *survey = (RoomSurvey){0};
}
