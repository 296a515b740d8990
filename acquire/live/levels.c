#include "acquire/live/levels.h"

#include <stdlib.h>
#include <string.h>

#include "acquire/takes.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

/* By which the directions of one head differ from their mean, in both ears together. */
#define DIRECTION_SPREAD_DB 6.0

#define MOST_RAISE_DB 12.0 /* from the front to the quietest direction, which is behind and below */
#define TAKE_SPARE_DB 5.0  /* over [quality] min_snr; neighbouring directions differ by less */

Levels levels_new(const Session *session, bool calibrated)
{
    const Config *config = &session->config;
    const bool fixed = calibrated || config->sweep.level_dbfs <= config->safety.start_level_dbfs;
    return (Levels){session, .rows = fixed ? NULL : NEW(LoudspeakerLevel, config->table.count)};
}

void levels_free(Levels *levels)
{
    free(levels->rows);
}

/* Its repeats count as one long sweep. One that was lengthened against noise must not play softer for that.
 */
static ProbeRequest wanted_of(const Levels *levels, size_t row)
{
    const Config *config = &levels->session->config;
    const SessionSweeps *sweeps = &levels->session->sweeps;
    const Sound *sweep = config->sweep.automatic ? &sweeps->stored[0].sound : &sweeps->current;
    return (ProbeRequest){config->table.rows[row].output, config->sweep.level_dbfs, config_band(config),
                          config->sweep.repeats * (double)sweep->frames / sweep->rate_hz};
}

static void warn_once(Levels *levels, size_t row)
{
    const Config *config = &levels->session->config;
    LoudspeakerLevel *level = &levels->rows[row];
    const ProbeRequest wanted = wanted_of(levels, row);
    if (level->warned)
        return;
    level->warned = true;
    if (!level->audibility.heard)
        WARN("the microphones do not hear '%s' at %g dBFS, so it plays no louder; check their power and its "
             "amplifier, or run {{command calibrate level}}",
             config->table.rows[row].name, levels_dbfs(levels, row, 0));
    else if (soft_start_is_hopeless(config, &level->audibility, &wanted))
        WARN("the noise would drown '%s' even at [sweep] level, so it stays at %g dBFS; quieten the room, or "
             "raise [sweep] duration",
             config->table.rows[row].name, levels_dbfs(levels, row, 0));
    else
        level->warned = false;
}

bool levels_find(Levels *levels, Rig *rig, SceneKind scene, size_t row, Error *error)
{
    const Config *config = &levels->session->config;
    if (!levels->rows || levels->rows[row].probed)
        return true;
    const ProbeRequest wanted = wanted_of(levels, row);
    rig_stage(rig, (Scene){scene});
    if (!rig_select(rig, &config->table.rows[row], error) ||
        !soft_start_listen(&levels->start, rig, config, &wanted, &levels->rows[row].audibility, error))
        return false;
    levels->rows[row].probed = true;
    warn_once(levels, row);
    return true;
}

bool levels_try(Levels *levels, Rig *rig, SceneKind scene, size_t row, bool *clear, Error *error)
{
    const Config *config = &levels->session->config;
    if (!levels->rows || levels->rows[row].probed)
        return true;
    const ProbeRequest wanted = wanted_of(levels, row);
    rig_stage(rig, (Scene){scene});
    if (!rig_select(rig, &config->table.rows[row], error) ||
        !soft_start_try(&levels->start, rig, config, &wanted, &levels->rows[row].audibility, error))
        return false;
    *clear = levels->rows[row].probed = levels->rows[row].audibility.heard;
    if (*clear)
        warn_once(levels, row);
    return true;
}

double levels_dbfs(const Levels *levels, size_t row, double crowd_db)
{
    const Config *config = &levels->session->config;
    if (!levels->rows)
        return config->sweep.level_dbfs;
    const ProbeRequest wanted = wanted_of(levels, row);
    const LoudspeakerLevel *level = &levels->rows[row];
    return fmin(soft_start_level_dbfs(config, &level->audibility, &wanted, crowd_db) + level->raised_db,
                wanted.level_dbfs);
}

double levels_of_output_dbfs(const Levels *levels, int output)
{
    const Config *config = &levels->session->config;
    double heard_dbfs = NAN, any_dbfs = NAN;
    for (size_t row = 0; row < config->table.count; row++) {
        if (config->table.rows[row].output != output)
            continue;
        any_dbfs = levels_dbfs(levels, row, 0);
        if (levels->rows && levels->rows[row].audibility.heard)
            heard_dbfs = fmin(heard_dbfs, any_dbfs);
    }
    return isnan(heard_dbfs) ? any_dbfs : heard_dbfs;
}

static void follow(Levels *levels, size_t row, double level_dbfs, const Quality *quality)
{
    const Config *config = &levels->session->config;
    const ProbeRequest wanted = wanted_of(levels, row);
    LoudspeakerLevel *level = &levels->rows[row];
    Audibility *known = &level->audibility;
    level->probed = known->heard; /* or it has come to life */

    /* A microphone that has gone nearly deaf is no reason to play louder. */
    const double lacking_db = config->quality.min_snr_db + TAKE_SPARE_DB - quality->snr_db;
    if (lacking_db > 0 && quality_is_usable(quality) && quality->gain_db > known->gain_db - MOST_RAISE_DB &&
        !soft_start_is_hopeless(config, known, &wanted))
        level->raised_db = fmin(level->raised_db + ceil(fmin(lacking_db, MOST_RAISE_DB / 2)), MOST_RAISE_DB);

    const Sound *sweep = &levels->session->sweeps.current;
    const double snr_db = quality->snr_db - level_dbfs -
                          power_to_db(config->sweep.repeats * (double)sweep->frames / sweep->rate_hz);
    const double louder_db = fmax(quality->gain_db - known->gain_db - DIRECTION_SPREAD_DB, 0);
    known->gain_db += louder_db;
    known->snr_db = fmax(known->snr_db + louder_db, snr_db - DIRECTION_SPREAD_DB);
}

void levels_follow(Levels *levels, const Take *take)
{
    for (size_t i = 0; levels->rows && i < take->measurement_count; i++)
        if (take->measurements[i].quality.snr_db >= LEAST_SNR_DB)
            follow(levels, levels->session->route.targets[take->measurements[i].target].loudspeaker,
                   take->level_dbfs, &take->measurements[i].quality);
}

void levels_forget(Levels *levels)
{
    levels->start = (SoftStart){0};
    if (levels->rows)
        memset(levels->rows, 0, levels->session->config.table.count * sizeof *levels->rows);
}
