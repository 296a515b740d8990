#include "acquire/live/overload.h"

#include "acquire/live/probe.h"
#include "core/memory.h"

/* The most that a head adds to the level at its centre: in the lowest octave, and over all of them. */
#define LOW_MARGIN_DB 5.0
#define BROAD_MARGIN_DB 12.0

static bool permit(const Session *session, const LevelCalibration *level,
                   const MeasurementRecord *measurement, double level_dbfs, Error *error)
{
    const double played_db = (level->full_scale_db_spl[0] + level->full_scale_db_spl[1]) / 2 + level_dbfs;
    const double limit_db = session->config.safety.max_spl_dba;
    const double low_db = played_db + measurement->quality.low_db,
                 broad_db = played_db + measurement->quality.gain_db;
    return measurement->quality.snr_db < 10 ||
           (low_db <= limit_db + LOW_MARGIN_DB && broad_db <= limit_db + BROAD_MARGIN_DB) ||
           FAIL(error,
                "'%s' gives about %.0f dB at the ears, far over the limit of %g dB(A); a gain has changed, "
                "so turn it down and run {{job calibrate level}} again",
                session_loudspeaker(session, measurement->target)->name,
                low_db > broad_db ? low_db : broad_db, limit_db);
}

bool overload_pilot(Recorder *recorder, const LevelCalibration *level, size_t target, Error *error)
{
    const Session *session = recorder->session;
    const Config *config = &session->config;
    const Loudspeaker *loudspeaker = session_loudspeaker(session, target);
    const ProbeRequest request = {loudspeaker->output, config->sweep.level_dbfs - 20, config_band(config),
                                  OVERLOAD_PILOT_S, recorder_wait_s(recorder)};
    SCOPED(probe_free) Probe probe = {0};
    rig_stage(recorder->rig, (Scene){recorder_scene(recorder)});
    if (!rig_select(recorder->rig, loudspeaker, error) ||
        !probe_play(recorder->rig, config, &request, &probe, error))
        return false;
    const MeasurementRecord heard = {
        .target = target,
        .quality = {.gain_db = probe.seen.gain_db, .low_db = probe.seen.low_db, .snr_db = probe.seen.snr_db}};
    return permit(session, level, &heard, config->sweep.level_dbfs, error);
}

bool overload_check(const Session *session, const LevelCalibration *level, const Take *take, Error *error)
{
    for (size_t i = 0; i < take->measurement_count; i++)
        if (take->measurements[i].quality.fault != FAULT_BURST &&
            !permit(session, level, &take->measurements[i], take_total_level_dbfs(session, take), error))
            return false;
    return true;
}
