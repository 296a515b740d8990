/* What comes before a run. */
#include "acquire/live/run.h"
#include "acquire/live/schedule.h"
#include "acquire/live/stopping.h"
#include "acquire/plan/route.h"
#include "acquire/plan/spacing.h"
#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/file.h"

bool run_is_needed(const Session *session)
{
    TakeRequest request;
    return schedule_next(session, false, &request) || stopping_is_due(session) ||
           session_uncleared(session) || session->rig.turntable_deg != 0;
}

bool run_check_size(const Config *config, const Route *route, const SweepSpacing *spacing, Error *error)
{
    const double rate_hz = config->audio.rate_hz;
    size_t most = 1;
    for (size_t i = 0; spacing->step_frames && i < route->count; i++)
        most = max_size(most, route_together(config, route, i));
    if (spacing_take_s(config, spacing, most) * rate_hz * (double)(most + 4) > LIMIT_SOUND_SAMPLES)
        return REFUSE(
            error,
            "%s: one take would be over the limit of %d samples; lower [sweep] duration or repeats, "
            "or set overlap = off",
            config->path, LIMIT_SOUND_SAMPLES);

    return true;
}

bool run_check_room(const Config *config, const Route *route, const SweepSpacing *spacing, const char *folder,
                    Error *error)
{
    const double rate_hz = config->audio.rate_hz;
    if (!run_check_size(config, route, spacing, error))
        return false;
    /* A fifth more for retakes, and room for the results. */
    const double needed =
        1.2 * route_cost(config, route, spacing).audio_s * rate_hz * 3 * sizeof(float) + 40e6;
    OWNED char *existing = string_copy(folder);
    for (int up = 0; up < 64 && !path_exists(existing); up++)
        string_replace(&existing, path_folder(existing));
    const double available = folder_free_bytes(existing);
    return available >= needed || FAIL(error,
                                       "the disk is too full: %s needs about %.0f MB, and %.0f MB are free; "
                                       "free some space, or choose "
                                       "another folder",
                                       folder, needed / 1e6, available / 1e6);
}

bool run_prepare(const char *folder, const Config *config, bool simulated, const Route *route,
                 SweepSpacing spacing, Error *error)
{
    SCOPED(sound_free) Sound sweep = sweep_new(config_band(config), spacing.growth_s, config->audio.rate_hz);
    return session_create(folder, config, simulated, route, spacing, &sweep, error);
}

bool run_follow_duration(Session *session, const Config *config, SweepSpacing spacing, Error *error)
{
    if (config->sweep.automatic || (!session->config.sweep.automatic &&
                                    fabs(config->sweep.duration_s - session->sweeps.duration_s) < 1e-9))
        return true;
    SCOPED(sound_free) Sound sweep = sweep_new(config_band(config), spacing.growth_s, config->audio.rate_hz);
    return session_add_sweep(session, config->sweep.duration_s, spacing, &sweep, error);
}
