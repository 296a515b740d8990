#include "jobs/chain/import.h"

#include <math.h>

#include "cli/arguments.h"
#include "cli/output.h"
#include "cli/session/choices.h"
#include "cli/session/finish.h"
#include "core/memory.h"
#include "core/notice.h"
#include "formats/json.h"
#include "formats/session/copies.h"

static bool give_distance(const Arguments *arguments, TakeTable *table, Error *error)
{
    double distance_m = 0;
    if (!argument_number(arguments, "distance", UNIT_METRES, 0.1, FURTHEST_SOURCE_M, &distance_m, error))
        return false;
    if (distance_m > 0 && table->rows[0].distance_m > 0)
        WARN("--distance has no effect, since each take has its own");
    for (size_t i = 0; i < table->count; i++)
        table->rows[i].distance_m = table->rows[i].distance_m > 0 ? table->rows[i].distance_m : distance_m;
    return true;
}

static void give_reference(const Arguments *arguments, TakeTable *table)
{
    const char *path = argument_text(arguments, "reference");
    if (path && table->rows[0].reference)
        WARN("--reference has no effect, since each take has its own");
    for (size_t i = 0; path && i < table->count; i++)
        if (!table->rows[i].reference)
            table->rows[i].reference = string_copy(path);
}

static bool read_poses(const Arguments *arguments, TakeTable *table, PoseLog *poses, Error *error)
{
    static const char *const of_tables[] = {"names", "clockwise", "colatitude"};
    const char *path = arguments->operands.items[0];
    for (size_t i = 0; i < COUNT_OF(of_tables); i++)
        if (argument_given(arguments, of_tables[i]))
            return REFUSE(error, "--%s does not go with --poses; leave it out", of_tables[i]);
    if (path_is_folder(path) || path_has_extension(path, ".csv"))
        return REFUSE(error, "--poses goes with one recording, and %s is none; give the sound file", path);
    if (!argument_given(arguments, "sweep"))
        return REFUSE(error, "--poses needs the sweep that was played; give it with --sweep");
    *table = take_table_of_recording(path);
    return pose_log_read(argument_text(arguments, "poses"), poses, error) &&
           give_distance(arguments, table, error);
}

static bool read_table(const Arguments *arguments, TakeTable *table, Error *error)
{
    const char *path = arguments->operands.items[0], *names = argument_text(arguments, "names");
    const AngleSense sense = {argument_given(arguments, "clockwise"),
                              argument_given(arguments, "colatitude")};
    if (path_is_folder(path) && !names)
        return REFUSE(
            error,
            "%s is a folder; say how its files are named, as in --names 'az{azimuth}_el{elevation}.wav', "
            "or give a table with the columns file,azimuth,elevation",
            path);
    if (names && !path_is_folder(path))
        return REFUSE(error, "--names needs a folder, and %s is none; for a table, leave it out", path);
    if (path_has_extension(path, ".wav") || path_has_extension(path, ".flac"))
        return REFUSE(error,
                      "%s does not say where its sounds came from; give a table with the columns "
                      "file,azimuth,elevation, and a row for each of its sweeps, or a log with --poses",
                      path);
    return (names ? take_table_of_names(path, names, argument_text(arguments, "sweep"), sense, table, error)
                  : take_table_read(path, sense, table, error)) &&
           give_distance(arguments, table, error);
}

static bool read_clock(const Arguments *arguments, ClockChoice *clock, Error *error)
{
    static const char *const words[] = {"auto", "shared", "separate"};
    const char *word = argument_text(arguments, "clock");
    for (*clock = CLOCK_AUTO; *clock <= CLOCK_SEPARATE; ++*clock)
        if (!word || string_same(word, words[*clock]))
            return true;
    return REFUSE(error, "--clock is %s, but must be auto, shared or separate", word);
}

static bool make_config(const Arguments *arguments, Config *config, json_t *choices, Error *error)
{
    const char *subject = argument_text(arguments, "subject");
    *config = config_new(arguments->operands.items[0]);
    if (argument_given(arguments,
                       "min-snr")) /* a choice may only lower it, but no take has been checked yet */
        config->quality.min_snr_db = INFINITY;
    return (!subject || config_set(config, "subject", "name", subject, ".", error)) &&
           choices_apply(arguments, config, choices, error);
}

static void tell_clocks(const Import *import, json_t *json)
{
    json_set_number(json, "drift_ppm", 1e6 * import->drift);
    json_set_text(json, "common_delay", import->common_delay);
    say("Imported %zu take%s at %g Hz.\n", import->table->count, import->table->count == 1 ? "" : "s",
        import->rate_hz);
    if (import->sweep_path && import->played.sweep.rises)
        say_drift(import->drift);
    if (import->table->count > 1)
        say("The delay that is common to both ears was %s.\n", import->common_delay);
}

static void tell_free_head(const FreeHeadFindings *found, json_t *json)
{
    json_set_number(json, "log_offset_s", found->log_offset_s);
    json_set_number(json, "loudspeaker_elevation_deg", found->elevation_deg);
    json_set_number(json, "yaw_drift_deg_min", found->drift_deg_min);
    json_set_number(json, "delay_miss_s", found->miss_s);
    say("The recording begins at %.1f s of the log. The loudspeaker stood at an elevation of %.0f°, and the "
        "tracker's yaw drifted by %.1f° a minute. The delays between the ears fit that to %.0f µs.\n",
        round(10 * found->log_offset_s) / 10 + 0.0, round(found->elevation_deg) + 0.0,
        fabs(found->drift_deg_min), 1e6 * found->miss_s);
}

static bool make_session(const Arguments *arguments, json_t *choices, FolderDraft *draft, Session *session,
                         DeconvolvedTakes *deconvolved, json_t *json, Error *error)
{
    SCOPED(take_table_free) TakeTable table = {0};
    SCOPED(config_free) Config config = {0};
    SCOPED(pose_log_free) PoseLog poses = {0};
    SCOPED(import_free)
    Import import = {&config, &table, argument_text(arguments, "sweep"),
                     argument_given(arguments, "poses") ? &poses : NULL};
    ClockChoice clock;
    if (!read_clock(arguments, &clock, error) || !make_config(arguments, &config, choices, error) ||
        !(import.poses ? read_poses(arguments, &table, &poses, error) : read_table(arguments, &table, error)))
        return false;
    give_reference(arguments, &table);
    if (!import_session(&import, clock, argument_text(arguments, "output"), draft, session, deconvolved,
                        error))
        return false;
    tell_clocks(&import, json);
    if (import_is_of_free_head(&import))
        tell_free_head(&import.free_head, json);
    return true;
}

static bool run(const Arguments *arguments, Result *result, Error *error)
{
    const char *folder = argument_text(arguments, "output");
    SCOPED(folder_draft_free) FolderDraft draft = {0};
    SCOPED(json_release) json_t *choices = json_object();
    SCOPED(session_free) Session session = {0};
    SCOPED(deconvolved_takes_free) DeconvolvedTakes deconvolved = {0};
    if (!make_session(arguments, choices, &draft, &session, &deconvolved, result->json, error))
        return false;
    session_use_copies(&session);
    if (finish_session(&session, &(ChainRequest){choices, .deconvolved = &deconvolved}, result, error))
        return true;
    error_set(error, error->kind, "%s\nThe takes are imported; `process` on %s makes the results.",
              error->message, folder);
    return false;
}

static const Option options[] = {
    {"output", "SESSION", "a new folder for copies of the files, and the results", true},
    {"sweep", "SWEEP.wav", "the file that was played; without it, the files are impulse responses"},
    {"poses", "LOG.csv", "for one recording: how the head or the table moved meanwhile"},
    {"reference", "FILE", "the one loudspeaker with the head absent, where the takes name no reference"},
    {"names", "PATTERN", "for a folder: how the names hold the angles, as 'az{azimuth}_el{elevation}.wav'"},
    {"clockwise", NULL, "the azimuths run clockwise, so that 90 is the right"},
    {"colatitude", NULL, "the elevations count down from the top, so that 90 is the horizon"},
    {"distance", "METRES", "of the loudspeaker, where the takes give none (default: 1.5)"},
    {"clock", "KIND",
     "shared, if all files begin equally long before their sweep; separate; or auto (the default)"},
    {"subject", "NAME", "who was measured"},
    {0},
};

const Command command_import = {
    .name = "import",
    .operands = "TAKES.csv|FOLDER|RECORDING.wav",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "make a session and its HRTF from recordings or impulse responses made elsewhere",
    .details = "The table has the columns file,azimuth,elevation. It may also have distance, start (seconds "
               "into the file), "
               "left, right and loopback (channels, from 1), right_file, reference (the same loudspeaker "
               "with the head "
               "absent) and reference_start. Rows that name one file are its sweeps in order.\n"
               "With --poses, the sweeps of one recording get their directions from a log: time,qw,qx,qy,qz "
               "for a free "
               "head, or time,angle for a turning table. A free head faces the loudspeaker in the first "
               "sweep and the last, "
               "and looks down in the second.\n"
               "Each take is checked like a live one, and the exit status is 3 where one fails. The files "
               "are copied into "
               "the session and never changed, and `process` can run on it again.",
    .options = options,
    .processes = true,
    .examples = "hrtfrig import takes.csv --sweep sweep.wav -o me\n"
                "hrtfrig import responses --names 'az{azimuth}_el{elevation}.wav' -o me-too",
    .run = run,
};
