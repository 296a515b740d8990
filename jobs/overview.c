#include <glib/gstdio.h>

#include "acquire/live/resume.h"
#include "export/renderer.h"
#include "formats/file.h"
#include "formats/session/results.h"
#include "formats/text/ini.h"
#include "jobs/check/check.h"
#include "jobs/jobs.h"
#include "jobs/output_guard.h"

static void add_choices(json_t *json)
{
    SCOPED(json_release) json_t *kinds = json_object();
    init_run(&(Request){0}, host_current(), &(Result){kinds}, &(Error){0});
    json_object_update(json, kinds);

    const struct {
        const char *section;
        StringList (*names)(void);
    } devices[] = {
        {"switch", switch_drivers}, {"turntable", turntable_drivers}, {"tracker", tracker_drivers}};
    json_t *drivers = json_add_object(json, "drivers"), *extensions = json_add_object(json, "renderers");
    for (size_t i = 0; i < COUNT_OF(devices); i++) {
        SCOPED(string_list_free) StringList names = devices[i].names();
        json_object_set_new(drivers, devices[i].section, json_from_list(&names));
    }
    for (size_t i = 0; i < renderer_count; i++)
        json_set_text(extensions, renderers[i].name, renderer_extension(&renderers[i]));
}

static json_t *session_json(const Session *session)
{
    const Tally tally = session_tally(session);
    OWNED char *report = path_join(session->folder, REPORT_NAME),
               *hrtf = path_join(session->folder, HRTF_NAME);
    json_t *json = json_object();
    json_set_text(json, "folder", session->folder);
    json_set_text(json, "subject", session->config.subject.name);
    json_set_text(json, "date", session->date.text);
    json_set_flag(json, "simulated", session->simulated);
    json_set_flag(json, "imported", session_is_imported(session));
    json_set_count(json, "good", tally.good);
    json_set_count(json, "failed", tally.failed);
    json_set_count(json, "missing", tally.missing);
    json_set_flag(json, "unfinished", !session_is_imported(session) && resume_is_due(session));
    json_set_text(json, "report", path_exists(report) ? report : NULL);
    json_set_text(json, "hrtf", path_exists(hrtf) ? hrtf : NULL);
    return json;
}

static void add_measured(const Session *session, json_t *json)
{
    json_t *list = json_add_array(json, "measured");
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->log.progress[i];
        if (!progress->latest || progress->passed_over)
            continue;
        const MeasurementRecord *record = progress->good ? progress->good : progress->latest;
        json_t *row = json_from_direction(record->direction);
        json_set_count(row, "direction", i + 1);
        json_set_text(row, "problem", progress->good ? NULL : fault_text(record->quality.fault));
        json_array_append_new(list, row);
    }
}

static void add_session(const char *folder, const char *chosen, json_t *json)
{
    SCOPED(session_free) Session session = {0};
    Error error;
    if (!session_read_journal(folder, &session, &error)) {
        WARN("%s", error.message);
        return;
    }
    json_t *row = session_json(&session);
    if (!g_strcmp0(folder, chosen))
        add_measured(&session, row);
    json_array_append_new(json_object_get(json, "sessions"), row);
}

/* The working folder's sessions, and the configs in it and one level down. */
static bool survey(const char *chosen, StringList *configs, json_t *json, Error *error)
{
    SCOPED(string_list_free) StringList names = {0};
    json_add_array(json, "sessions");
    if (!folder_list(".", &names, error))
        return false;
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        OWNED char *below = path_join(name, "rig.ini");
        if (g_file_test(name, G_FILE_TEST_IS_SYMLINK)) /* it may lead anywhere */
            continue;
        if (session_exists(name))
            add_session(name, chosen, json);
        else if (path_is_config(name))
            string_list_add(configs, "%s", name);
        else if (path_exists(below) && !g_file_test(below, G_FILE_TEST_IS_SYMLINK))
            string_list_add(configs, "%s", below);
    }
    return true;
}

static const char *last_changed(const StringList *paths)
{
    const char *last = NULL;
    time_t latest = 0;
    for (size_t i = 0; i < paths->count; i++) {
        GStatBuf status;
        if (!g_stat(paths->items[i], &status) && (!last || status.st_mtime > latest)) {
            last = paths->items[i];
            latest = status.st_mtime;
        }
    }
    return last;
}

static void add_next_subject(json_t *json)
{
    OWNED char *name = NULL;
    for (int number = 1; !name || path_is_taken(name); number++)
        string_replace(&name, string_format("s%03d", number));
    json_set_text(json, "next_subject", name);
}

static void add_written(const char *path, json_t *json)
{
    SCOPED(ini_free) Ini ini = {0};
    json_t *written = json_add_object(json, "written");
    ini_read(path, &ini, &(Error){0}); /* config_read() tells what is wrong with it */
    for (const IniEntry *entry = ini.entries; entry < ini.entries + ini.count; entry++) {
        OWNED char *name = entry->key ? string_format("%s.%s", entry->section, entry->key) : NULL;
        if (name)
            json_set_text(written, name, entry->value);
    }
}

static void add_idle_keys(const Config *config, json_t *json)
{
    json_t *idle = json_add_array(json, "idle");
    for (const Section *section = config_sections; section->name; section++) {
        const Key *driver = keys_find(section->keys, "driver");
        OWNED char *driven = driver ? key_text(driver, (const char *)config + section->offset) : NULL;
        for (const Key *key = section->keys; key->name; key++) {
            const bool lacks_driver = driver && !driven;
            OWNED char *reason = lacks_driver ? NULL : key_idle_reason(config, section, key);
            if (lacks_driver ? key != driver : reason != NULL)
                json_array_append_new(idle, json_sprintf("%s.%s", section->name, key->name));
        }
    }
}

/* A calibration that no longer fits the rig is for the user to take again, and hides nothing else. */
static void add_calibration_states(Setup *setup, json_t *json)
{
    OWNED char *folder = calibration_folder(&setup->config, setup->simulate);
    LevelCalibration *level = &setup->calibration.level;
    Error error;
    if (!calibration_load_level(folder, &setup->config, setup->simulate, level, &error)) {
        json_set_text(json, "level_problem", error.message);
        level_free(level);
    }
    json_set_text(json, "level_date", level->known ? level->stamp.date.text : NULL);
    if (!setup_load_reference(setup, &error)) {
        json_set_text(json, "reference_problem", error.message);
        reference_free(&setup->calibration.reference);
    }
}

static bool add_rig(const char *path, bool simulate, json_t *json, Error *error)
{
    SCOPED(config_free) Config config = {0};
    SCOPED(setup_free) Setup setup = {0};
    add_written(path, json);
    if (!config_read(path, &config, error))
        return false;
    json_object_set_new(json, "settings", config_to_json(&config));
    add_idle_keys(&config, json);
    if (!setup_read(path, simulate, &setup, error))
        return false;
    add_calibration_states(&setup, json);
    return setup_plan(&setup, error) && check_describe(&setup, json_add_object(json, "check"), error);
}

bool overview_run(const Request *request, Host *host, Result *result, Error *error)
{
    HOSTED_BY(host);
    SCOPED(string_list_free) StringList configs = {0};
    const char *session = request_text(request, "session"), *config = request_text(request, "config");
    add_choices(result->json);
    add_next_subject(result->json);
    if (!survey(session, &configs, result->json, error))
        return false;
    config = config && string_list_has(&configs, config) ? config : last_changed(&configs);
    json_object_set_new(result->json, "configs", json_from_list(&configs));
    json_set_text(result->json, "config", config);
    json_set_text(result->json, "session", session);
    return !config || add_rig(config, request_has(request, "simulate"), result->json, error);
}
