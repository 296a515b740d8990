#include "jobs/chain/import.h"
#include "formats/sound/reader.h"

#include <math.h>

#include "formats/session/copies.h"
#include "jobs/chain/choices.h"
#include "jobs/chain/finish.h"
#include "jobs/jobs.h"
#include "jobs/output_name.h"
#include "jobs/subject_name.h"

static bool give_distance(const Request *request, TakeTable *table, Error *error)
{
    double distance_m = 0;
    if (!request_number(request, "distance", UNIT_METRES, 0.1, FURTHEST_SOURCE_M, &distance_m, error))
        return false;
    if (distance_m > 0 && table->rows[0].distance_m > 0)
        WARN("{{option distance}} has no effect, since each take has its own");
    for (size_t i = 0; i < table->count; i++)
        table->rows[i].distance_m = table->rows[i].distance_m > 0 ? table->rows[i].distance_m : distance_m;
    return true;
}

static bool give_channels(const Request *request, const TakeTable *table, Error *error)
{
    const char *text = request_text(request, "channels");
    for (TakeRow *row = table->rows; text && row < table->rows + table->count; row++) {
        if (row->channels[0] || row->channels[1])
            return REFUSE(error, "%s names its own channels; leave out {{option channels}}", row->place);
        if (!take_row_set_channels(row, text, error))
            return FAIL_AT(error, "{{option channels}}");
    }
    return true;
}

static void give_reference(const Request *request, TakeTable *table)
{
    const char *path = request_text(request, "reference");
    if (path && table->rows[0].reference)
        WARN("{{option reference}} has no effect, since each take has its own");
    for (size_t i = 0; path && i < table->count; i++)
        if (!table->rows[i].reference)
            table->rows[i].reference = string_copy(path);
}

static bool read_poses(const Request *request, TakeTable *table, PoseLog *poses, Error *error)
{
    static const char *const of_tables[] = {"names", "clockwise", "colatitude"};
    const char *path = request->operands.items[0];
    for (size_t i = 0; i < COUNT_OF(of_tables); i++)
        if (request_has(request, of_tables[i]))
            return REFUSE(error, "{{option %s}} does not go with {{option poses}}; leave it out",
                          of_tables[i]);
    if (path_is_folder(path) || path_has_extension(path, ".csv"))
        return REFUSE(error, "{{option poses}} goes with one recording, and %s is none; give the sound file",
                      path);
    if (!request_has(request, "sweep"))
        return REFUSE(error,
                      "{{option poses}} needs the sweep that was played; give it with {{option sweep}}");
    *table = take_table_of_recording(path, request_text(request, "right-file"));
    const double furthest_s = 1e11; /* a log may count from 1970 */
    return pose_log_read(request_text(request, "poses"), poses, error) &&
           request_number(request, "log-offset", UNIT_SECONDS, -furthest_s, furthest_s, &poses->offset_s,
                          error);
}

static bool read_table(const Request *request, TakeTable *table, Error *error)
{
    const char *path = request->operands.items[0], *names = request_text(request, "names");
    const AngleSense sense = {request_has(request, "clockwise"), request_has(request, "colatitude")};
    static const char *const of_logs[] = {"log-offset", "right-file"};
    for (size_t i = 0; i < COUNT_OF(of_logs); i++)
        if (request_has(request, of_logs[i]))
            return REFUSE(error, "{{option %s}} goes only with {{option poses}}; leave it out", of_logs[i]);
    if (path_is_folder(path) && !names)
        return REFUSE(
            error,
            "%s is a folder; say how its files are named, as in {{option names "
            "'az{azimuth}_el{elevation}.wav'}}, or give a table with the columns file,azimuth,elevation",
            path);
    if (names && !path_is_folder(path))
        return REFUSE(error, "{{option names}} needs a folder, and %s is none; for a table, leave it out",
                      path);
    if (sound_is_named(path))
        return REFUSE(
            error,
            "%s does not say where its sounds came from; give a table with the columns "
            "file,azimuth,elevation, and a row for each of its sweeps, or a log with {{option poses}}",
            path);
    return names ? take_table_of_names(path, names, request_text(request, "sweep"), sense, table, error)
                 : take_table_read(path, sense, table, error);
}

static bool make_config(const Request *request, Config *config, json_t *choices, Error *error)
{
    const char *subject = request_text(request, "subject");
    *config = config_new(request->operands.items[0]);
    subject_name_by_folder(config, request_text(request, "output"));
    if (request_has(request, "min-snr")) /* a choice may only lower it, but no take has been checked yet */
        config->quality.min_snr_db = INFINITY;
    return (!subject || config_set(config, "subject", "name", subject, ".", error)) &&
           choices_apply(request, config, choices, error);
}

static void add_findings(const Import *import, json_t *json)
{
    json_set_count(json, "takes", import->table->count);
    json_set_number(json, "recorded_rate_hz", import->rate_hz);
    json_set_flag(json, "drift_sought", import->sweep_path && import->played.sweep.rises);
    json_set_number(json, "drift_ppm", 1e6 * import->drift);
}

static bool make_session(const Request *request, json_t *choices, FolderDraft *draft, Session *session,
                         DeconvolvedTakes *deconvolved, json_t *json, Error *error)
{
    SCOPED(take_table_free) TakeTable table = {0};
    SCOPED(config_free) Config config = {0};
    SCOPED(pose_log_free) PoseLog poses = {0};
    SCOPED(import_free)
    Import import = {&config, &table, request_text(request, "sweep"),
                     request_has(request, "poses") ? &poses : NULL};
    static const char *const clocks[] = {"auto", "shared", "separate", NULL};
    int clock = CLOCK_AUTO;
    if (!request_word(request, "clock", clocks, &clock, error) ||
        !make_config(request, &config, choices, error) ||
        !(import.poses ? read_poses(request, &table, &poses, error) : read_table(request, &table, error)) ||
        !give_distance(request, &table, error) || !give_channels(request, &table, error))
        return false;
    if (table.rows->turn && !import.sweep_path)
        return REFUSE(error, "turns need the sweep that was played; give it with {{option sweep}}");
    give_reference(request, &table);
    if (!import_session(&import, (ClockChoice)clock, request_text(request, "output"), draft, session,
                        deconvolved, error))
        return false;
    add_findings(&import, json);
    host_tell((Event){EVENT_IMPORTED, json});
    return true;
}

bool import_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    const char *folder = request_text(request, "output");
    SCOPED(folder_draft_free) FolderDraft draft = {0};
    SCOPED(json_release) json_t *choices = json_object();
    SCOPED(session_free) Session session = {0};
    SCOPED(deconvolved_takes_free) DeconvolvedTakes deconvolved = {0};
    if (!request_check_output(request, "", error) ||
        !make_session(request, choices, &draft, &session, &deconvolved, result->json, error))
        return false;
    session_use_copies(&session);
    if (finish_session(&session, &(ChainRequest){choices, .deconvolved = &deconvolved}, result, error))
        return true;
    error_set(error, error->kind, "%s\nThe takes are imported; {{job process}} on %s makes the results.",
              error->message, folder);
    return false;
}
