#include "formats/session/session.h"

#include <math.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/notice.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/json.h"
#include "formats/session/replay.h"
#include "formats/session/results.h"
#include "formats/wav.h"

enum { JOURNAL_LIMIT_BYTES = 512 << 20 };

static char *journal_path(const char *folder)
{
    return path_join(folder, "journal");
}

static char *recording_path(const Session *session, size_t number)
{
    OWNED char *name = string_format("takes/%05zu.wav", number);
    return path_join(session->folder, name);
}

bool session_exists(const char *folder)
{
    OWNED char *path = journal_path(folder);
    return path_exists(path);
}

static void describe_sweep(json_t *record, SweepSpacing spacing, const Sound *sweep)
{
    json_set_number(record, "growth_s", spacing.growth_s);
    json_set_count(record, "spacing_frames", spacing.step_frames);
    json_set_number(record, "clean_s", spacing.clean_s);
    json_set_count(record, "sweep_checksum", checksum_sound(sweep));
}

static json_t *record_of(const char *type)
{
    json_t *record = json_object();
    json_set_text(record, "type", type);
    return record;
}

static json_t *run_record(const Config *config)
{
    json_t *record = record_of("run");
    json_set_text(record, "date", timestamp_of(time(NULL)).text);
    json_object_set_new(record, "config", config_to_json(config));
    return record;
}

static json_t *header_of(const Config *config, bool simulated, const Route *route, SweepSpacing spacing,
                         const Sound *sweep)
{
    json_t *header = json_object();
    json_set_text(header, "format", SESSION_FORMAT);
    json_set_count(header, "version", SESSION_VERSION);
    json_set_text(header, "program", "hrtfrig " HRTFRIG_VERSION);
    json_set_text(header, "date", timestamp_of(time(NULL)).text);
    json_set_flag(header, "simulated", simulated);
    describe_sweep(header, spacing, sweep);
    json_object_set_new(header, "config", config_to_json(config));
    json_object_set_new(header, "plan", route_to_json(route));
    return header;
}

static bool write_first_files(const char *folder, const Sound *sweep, const json_t *records, Error *error)
{
    OWNED char *sweep_path = path_join(folder, "sweep.wav");
    OWNED char *path = journal_path(folder);
    return wav_write(sweep_path, sweep, error) && journal_write(path, records, error);
}

bool session_create(const char *folder, const Config *config, bool simulated, const Route *route,
                    SweepSpacing spacing, const Sound *sweep, Error *error)
{
    SCOPED(json_release)
    json_t *records = json_pack("[o]", header_of(config, simulated, route, spacing, sweep));
    OWNED char *takes = path_join(folder, "takes");
    return folder_create(takes, error) && write_first_files(folder, sweep, records, error);
}

bool session_create_imported(const char *folder, const Config *config, const Route *route, double growth_s,
                             const Sound *sweep, const SessionSources *sources, const Take *takes,
                             size_t count, Error *error)
{
    json_t *header = header_of(config, false, route, (SweepSpacing){growth_s}, sweep);
    json_object_set_new(header, "sources", sources_to_json(sources));
    SCOPED(json_release) json_t *records = json_pack("[o, o]", header, run_record(config));
    for (size_t i = 0; i < count; i++)
        json_array_append_new(records, take_to_json(&takes[i]));
    return write_first_files(folder, sweep, records, error);
}

bool session_read_journal(const char *folder, Session *session, Error *error)
{
    OWNED char *path = journal_path(folder);
    SCOPED(bytes_free) Bytes bytes = {0};
    if (!session_exists(folder))
        return REFUSE(error,
                      "%s is no session, since it has no journal; name the folder that {{job measure}} or "
                      "{{job import}} wrote",
                      folder);
    session->folder = string_copy(folder);
    if (!file_read(path, JOURNAL_LIMIT_BYTES, &bytes, error))
        return false;
    if (!session_parse(bytes.data, bytes.size, session, error))
        return FAIL_AT(error, "%s", path);
    if (session->journal.lost)
        WARN("%s has lost %zu of its records, so takes may be missing or wrongly judged; restore it from a "
             "copy",
             path, session->journal.lost);
    results_recall_subject(session);
    return true;
}

char *session_sweep_path(const Session *session, size_t index)
{
    OWNED char *name = index ? string_format("sweep-%zu.wav", index + 1) : string_copy("sweep.wav");
    return path_join(session->folder, name);
}

bool session_read_sweep(Session *session, size_t index, Error *error)
{
    OWNED char *path = session_sweep_path(session, index);
    StoredSweep *stored = &session->sweeps.stored[index];
    const Sound *sound = &stored->sound;
    if (!wav_read(path, &stored->sound, error))
        return false;
    if (sound->channels != 1 || sound->rate_hz != session->config.audio.rate_hz ||
        (!isnan(stored->checksum) && checksum_sound(sound) != stored->checksum))
        return REFUSE(error, "%s is not this session's sweep; restore it from a copy", path);
    session->sweeps.current = session->sweeps.stored[session->sweeps.count - 1].sound;
    return true;
}

bool session_open(const char *folder, Session *session, Error *error)
{
    bool done = session_read_journal(folder, session, error);
    for (size_t i = 0; done && i < session->sweeps.count; i++)
        done = session_read_sweep(session, i, error);
    return done;
}

void session_free(Session *session)
{
    take_log_free(&session->log);
    free(session->folder);
    json_decref(session->inputs);
    config_free(&session->config);
    sources_free(&session->sources);
    route_free(&session->route);
    for (size_t i = 0; i < session->sweeps.count; i++)
        sound_free(&session->sweeps.stored[i].sound);
    free(session->sweeps.stored);
    *session = (Session){0};
}

bool session_save_recording(const Session *session, const Sound *recording, Take *take, Error *error)
{
    /* A crash can leave a recording that the journal never got. It stays. */
    OWNED char *path = NULL;
    take->number = session->log.take_count ? session->log.takes[session->log.take_count - 1].number : 0;
    do
        string_replace(&path, recording_path(session, ++take->number));
    while (path_exists(path));
    take->checksum = checksum_sound(recording);
    return wav_write(path, recording, error);
}

bool session_load_recording(const Session *session, const Take *take, Sound *recording, Error *error)
{
    if (take->excerpt.frames)
        return sources_read(session->folder, &session->sources, &take->excerpt,
                            session->sweeps.current.rate_hz, recording, error);
    OWNED char *path = recording_path(session, take->number);
    if (!wav_read(path, recording, error))
        return false;
    if (recording->channels < 2 || recording->rate_hz != session->config.audio.rate_hz ||
        checksum_sound(recording) != take->checksum)
        return REFUSE(error, "%s has changed since it was recorded; restore it from a copy", path);
    return true;
}

/* Takes the record over. */
static bool commit(Session *session, json_t *record, Error *error)
{
    OWNED char *path = journal_path(session->folder);
    const bool done =
        journal_append(path, &session->journal, record, error) && session_apply(session, record, error);
    json_decref(record);
    return done;
}

bool session_add_take(Session *session, const Take *take, Error *error)
{
    json_t *record = take_to_json(take);
    if (session->sweeps.count > 1)
        json_set_count(record, "sweep", session->sweeps.count);
    return commit(session, record, error);
}

bool session_begin_run(Session *session, const Config *config, Error *error)
{
    return commit(session, run_record(config), error);
}

bool session_add_sweep(Session *session, double duration_s, SweepSpacing spacing, const Sound *sweep,
                       Error *error)
{
    const size_t index = session->sweeps.count;
    OWNED char *path = session_sweep_path(session, index);
    if (!wav_write(path, sweep, error))
        return false;
    json_t *record = record_of("sweep");
    json_set_count(record, "number", index + 1);
    json_set_number(record, "duration_s", duration_s);
    describe_sweep(record, spacing, sweep);
    return commit(session, record, error) && session_read_sweep(session, index, error);
}

bool session_note_turntable(Session *session, double angle_deg, Error *error)
{
    json_t *record = record_of("turntable");
    json_set_number(record, "angle_deg", angle_deg);
    return commit(session, record, error);
}

static json_t *clock_record(const Take *first, double drift, double later_frames)
{
    json_t *record = record_of("clock");
    json_set_count(record, "from_take", first->number);
    json_set_number(record, "drift", drift);
    json_set_number(record, "later_frames", later_frames);
    return record;
}

bool session_retime(Session *session, size_t first, double drift, double later_frames, Error *error)
{
    return first >= session->log.take_count ||
           commit(session, clock_record(&session->log.takes[first], drift, later_frames), error);
}

bool session_tie_take(Session *session, size_t index, double drift, double later_frames,
                      double carried_frames, Error *error)
{
    json_t *record = clock_record(&session->log.takes[index], drift, later_frames);
    json_set_number(record, "carried_frames", carried_frames);
    return commit(session, record, error);
}

bool session_note_whole_turn(Session *session, Error *error)
{
    return commit(session, record_of("whole-turn"), error);
}

bool session_note_mended(Session *session, Error *error)
{
    return commit(session, record_of("mended"), error);
}

bool session_note_reseated(Session *session, Error *error)
{
    return commit(session, record_of("reseated"), error);
}

bool session_note_unchecked(Session *session, Error *error)
{
    return commit(session, record_of("unchecked"), error);
}

bool session_note_inputs(Session *session, json_t *inputs, Error *error)
{
    json_t *record = record_of("inputs");
    json_object_update_new(record, inputs);
    return commit(session, record, error);
}

bool session_note_fit(Session *session, const FitRecord *fit, Error *error)
{
    json_t *record = record_of("fit");
    json_set_count(record, "round", fit->round);
    json_set_count(record, "directions", fit->directions);
    json_set_number(record, "expected_db", fit->expected_db);
    json_set_number(record, "bound_db", fit->bound_db);
    return commit(session, record, error);
}

bool session_note_relays_clear(Session *session, Error *error)
{
    return commit(session, record_of("relays-clear"), error);
}

bool session_reject(Session *session, const size_t *targets, size_t count, Fault fault, bool ask_again,
                    Error *error)
{
    if (!count && fault != FAULT_STUCK_RELAY) /* which also taints takes that are not in use */
        return true;
    json_t *record = record_of("retake"), *numbers = json_add_array(record, "directions");
    for (size_t i = 0; i < count; i++)
        json_array_append_new(numbers, json_integer((json_int_t)targets[i] + 1));
    if (fault != FAULT_NONE)
        json_set_text(record, "fault", fault_code(fault));
    json_set_flag(record, "fresh", ask_again);
    return commit(session, record, error);
}

bool session_ask_again(Session *session, const size_t *targets, size_t count, Error *error)
{
    return session_reject(session, targets, count, FAULT_NONE, true, error);
}
