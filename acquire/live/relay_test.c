#include "acquire/live/relay_test.h"

#include "acquire/live/probe.h"
#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"

bool relay_test_is_due(const Recorder *recorder, size_t takes_in_run, bool ending)
{
    const Session *session = recorder->session;
    const size_t untested = session->log.take_count - session->log.takes_cleared;
    if (!recorder->rig->relays || driver_is_manual(session->config.relays.driver) || !untested)
        return false;
    return ending || takes_in_run == 1 || untested >= TAKES_BETWEEN_RELAY_TESTS;
}

static double usual_gain_db(const Session *session)
{
    OWNED double *gains_db = NEW(double, session->log.take_count);
    for (size_t i = 0; i < session->log.take_count; i++)
        gains_db[i] = session->log.takes[i].measurements[0].quality.gain_db;
    return median(gains_db, session->log.take_count);
}

static bool withdraw(Session *session, int output, Error *error)
{
    OWNED size_t *targets = NEW(size_t, session->route.count);
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        if (progress->latest &&
            (progress->good ? progress->good_take : progress->latest_take) >= session->log.takes_cleared)
            targets[count++] = i;
    }
    return session_reject(session, targets, count, FAULT_STUCK_RELAY, true, error) &&
           FAIL(error,
                "a relay is stuck on: a loudspeaker on output %d plays with every relay open, so the last "
                "%zu directions were set aside; find it with {{job check --walk}}, and free or replace it",
                output, count);
}

bool relay_test(Recorder *recorder, Error *error)
{
    Session *session = recorder->session;
    const Config *config = &session->config;
    SCOPED(probe_free) Probe probe = {0};
    bool tested[LIMIT_CHANNELS + 1] = {false};
    for (size_t row = 0; row < config->table.count; row++)
        if (!recorder_find_level(recorder, row, error))
            return false;
    rig_stage(recorder->rig, (Scene){recorder_scene(recorder)});
    if (!rig_select(recorder->rig, NULL, error))
        return false;
    for (const Loudspeaker *row = config->table.rows; row < config->table.rows + config->table.count; row++) {
        if (!row->relay || tested[row->output])
            continue;
        tested[row->output] = true;
        const ProbeRequest request = {row->output, levels_of_output_dbfs(&recorder->levels, row->output) - 6,
                                      config_band(config), RELAY_TEST_S, recorder_wait_s(recorder)};
        if (!probe_play(recorder->rig, config, &request, &probe, error))
            return false;
        recorder->audio_s += (double)probe.recording.frames / probe.recording.rate_hz;
        if (probe.latency_moved)
            recorder->clock.known = false;
        if (probe.seen.snr_db > 15 && probe.seen.gain_db > usual_gain_db(session) - 30)
            return withdraw(session, row->output, error);
    }
    return session_note_relays_clear(session, error);
}
