#include "calibration/measure/room.h"

#include <stdlib.h>

#include "acquire/plan/route.h"
#include "acquire/plan/spacing.h"
#include "calibration/measure/loudspeaker.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/quality/context.h"
#include "impulse/reflections.h"

#define SPARE_SNR_DB 10.0  /* over [quality] min_snr, for the head's shadow and a noisier hour */
#define OCTAVE_SNR_DB 30.0 /* which leaves an error of 0.2 dB */
#define SHORTEST_SWEEP_S 0.25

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

/* Twice the length gains 3 dB. */
static double needed_sweep_s(const Config *config, const RoomSurvey *survey, double spare_db)
{
    double lacking_db = -INFINITY;
    for (const RoomPath *path = survey->paths; path < survey->paths + survey->count; path++)
        lacking_db = fmax(lacking_db, fmax(config->quality.min_snr_db + SPARE_SNR_DB - path->snr_db,
                                           OCTAVE_SNR_DB - path->worst_octave_snr_db));
    lacking_db += overlap_loss_db(config, survey->decay_s) - spare_db;
    return SHORTEST_SWEEP_S * ceil(config->sweep.duration_s * pow(10, lacking_db / 10) / SHORTEST_SWEEP_S);
}

RoomSurvey room_survey(const Reference *reference, const Config *config, double spare_db)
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
    survey.sweep_s = needed_sweep_s(config, &survey, spare_db);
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
