#include "jobs/chain/import_reference.h"

#include <string.h>

#include "calibration/measure/reference.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

#define SAME_ELEVATION_DEG 3.0 /* as well as a tape measure tells it */
#define NEEDED_TOP_HZ 18000.0  /* little that is heard lies above it */

bool reference_of_import(const Import *import, Reference *reference, Error *error)
{
    *reference = reference_new(import->config, false);
    for (size_t row = 0; row < reference->count; row++) {
        const ImportedTake *take = import_reference(import, row);
        SCOPED(tracks_free) Tracks tracks = {0};
        if (!tracks_open(take->tracks, 2, import->rate_hz, &tracks, error))
            return false;
        SCOPED(recording_free) Recording recording = imported_recording(import, take, &tracks.audio);
        if (!tracks_ok(&tracks, error))
            return false;
        reference_add(reference, row, &recording, take->quality.arrival_s);
        reference->facts[row].zero_s = (take->zero_frame - take->origin_frame) / import->rate_hz;
    }
    return true;
}

/* Which of a reference's loudspeakers stood at that elevation; their count unless exactly one did. */
static size_t loudspeaker_at(const Reference *given, double elevation_deg)
{
    size_t found = 0, matches = 0;
    for (size_t row = 0; row < given->count; row++)
        if (fabs(stamp_elevation_deg(&given->stamp, row) - elevation_deg) <= SAME_ELEVATION_DEG) {
            found = row;
            matches++;
        }
    return matches == 1 ? found : given->count;
}

/* A chair turns, so only its elevation tells a loudspeaker of another rig's reference. */
static bool match_loudspeakers(const Session *session, const Reference *given, size_t *rows, Error *error)
{
    const Loudspeakers *table = &session->config.table;
    Error other_rig;
    const bool own =
        given->count == table->count && stamp_fits(&given->stamp, &session->config, false, &other_rig);
    for (size_t i = 0; i < table->count; i++)
        rows[i] = own ? i : loudspeaker_at(given, table->rows[i].direction.elevation_deg) % given->count;
    if (own || given->count == 1)
        return true;
    if (session_has_free_head(session))
        return REFUSE(error,
                      "it holds %zu loudspeakers, and a free head had one; give a recording of that one",
                      given->count);
    for (const Target *t = session->route.targets; t < session->route.targets + session->route.count; t++) {
        const size_t row = loudspeaker_at(given, t->direction.elevation_deg);
        if (row != rows[t->loudspeaker])
            return REFUSE(
                error,
                "which of its %zu loudspeakers played the takes at an elevation of %g° cannot be told; "
                "import them again with the column reference",
                given->count, t->direction.elevation_deg);
    }
    return true;
}

static bool fit_to_session(const Session *session, const Reference *given, Reference *reference, Error *error)
{
    const Config *config = &session->config;
    OWNED size_t *rows = NEW(size_t, config->table.count);
    if (given->responses.rate_hz != config->audio.rate_hz)
        return REFUSE(error, "it is at %g Hz, and the session at %d; give a reference at that rate",
                      given->responses.rate_hz, config->audio.rate_hz);
    if (stamp_top_hz(&given->stamp) < 0.95 * fmin(config->sweep.stop_hz, NEEDED_TOP_HZ))
        return REFUSE(error,
                      "it ends at %.1f kHz, and the takes at %.1f; give one that holds the whole sweep",
                      stamp_top_hz(&given->stamp) / 1000, config->sweep.stop_hz / 1000);
    if (!match_loudspeakers(session, given, rows, error))
        return false;
    if (given->count == 1 && config->table.count > 1)
        notice(NOTICE_INFO, "The one reference serves all %zu places of the loudspeaker.",
               config->table.count);
    const size_t frames = reference_frames(given);
    *reference = reference_new(config, false);
    reference->stamp.date = given->stamp.date;
    reference->stamp.unix_time_s = given->stamp.unix_time_s;
    reference->origin_frame = given->origin_frame;
    reference->responses = sound_new(2, reference->count * frames, given->responses.rate_hz);
    for (size_t i = 0; i < reference->count; i++) {
        reference->facts[i] = given->facts[rows[i]];
        for (size_t ear = 0; ear < 2; ear++)
            memcpy(reference_response(reference, i, ear), reference_response(given, rows[i], ear),
                   frames * sizeof(double));
    }
    return true;
}

bool reference_from_folder(const Session *session, const char *folder, Reference *reference, Error *error)
{
    SCOPED(reference_free) Reference given = {0};
    if (!reference_read(folder, &given, error))
        return false;
    if (given.simulation)
        return REFUSE(error, "the reference in %s is simulated; give one of the real loudspeaker", folder);
    return fit_to_session(session, &given, reference, error) || FAIL_AT(error, "the reference in %s", folder);
}

/* The session's first take, as the row of a table that names the reference. */
static bool table_beside(const Session *session, const char *path, TakeTable *table, Error *error)
{
    const Excerpt *excerpt = &session->log.takes[0].excerpt;
    *table = take_table_of_recording(session->folder, NULL);
    TakeRow *row = table->rows;
    row->reference = string_copy(path);
    row->distance_m = session->config.table.rows[0].distance_m;
    for (size_t ear = 0; ear < 2; ear++) {
        row->channels[ear] = excerpt->channels[ear] + 1;
        string_replace(&row->files[ear], NULL);
        if (!sources_find(session->folder, &session->sources, excerpt->files[ear], &row->files[ear], error))
            return false;
    }
    return true;
}

/* NULL for impulse responses. Version 2 does not say which source it is, so there the sweep alone must do. */
static bool find_played_file(const Session *session, char **path, Error *error)
{
    if (session->sources.sweep)
        return sources_find(session->folder, &session->sources, session->sources.sweep - 1, path, error);
    *path = session->sweeps.current.frames > 1 ? session_sweep_path(session, 0) : NULL;
    return true;
}

bool reference_from_recording(const Session *session, const char *path, Reference *reference, Error *error)
{
    SCOPED(take_table_free) TakeTable table = {0};
    OWNED char *played = NULL;
    if (!session->log.take_count)
        return REFUSE(error, "%s has no takes; restore its journal from a copy", session->folder);
    if (!table_beside(session, path, &table, error) || !find_played_file(session, &played, error))
        return false;
    SCOPED(config_free) Config config = config_new(path);
    config.quality = session->config.quality;
    SCOPED(import_free) Import import = {&config, &table, played, .rate_hz = session->config.audio.rate_hz};
    if (!import_open(&import, error) || !import_locate_reference(&import, 0, error) ||
        !import_name_sources(&import, error) || !import_examine_references(&import, error))
        return false;
    import_follow_drift(&import, take_log_usual_drift(&session->log));
    config.sweep.stop_hz = import_reference(&import, 0)->heard.high_hz;
    SCOPED(reference_free) Reference given = {0};
    return reference_of_import(&import, &given, error) &&
           (fit_to_session(session, &given, reference, error) || FAIL_AT(error, "the reference %s", path));
}
