#include "formats/session/copies.h"

#include <math.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/quoting.h"
#include "formats/checksum.h"
#include "formats/file.h"
#include "formats/grid_file.h"
#include "formats/json.h"

#define GRID_NAME "output-grid.csv"

char *session_calibration_folder(const char *folder)
{
    return path_join(folder, "calibration");
}

static char *microphone_copy(const char *folder, size_t ear, const char *original)
{
    OWNED char *stored = quoted_as_utf8(path_name(original)); /* as the journal has it */
    OWNED char *name = string_format("calibration/%s-%s", ear ? "right" : "left", stored);
    return path_join(folder, name);
}

static char *grid_copy(const char *folder)
{
    return path_join(folder, GRID_NAME);
}

/* Without carriage returns, which a copy made on Windows may gain. */
static bool read_copy(const char *path, Bytes *bytes, Error *error)
{
    if (!file_read(path, LIMIT_TEXT_BYTES, bytes, error))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < bytes->size; i++)
        if (bytes->data[i] != '\r')
            bytes->data[kept++] = bytes->data[i];
    bytes->size = kept;
    return true;
}

static bool note_checksum(const char *path, json_t *checksums, Error *error)
{
    SCOPED(bytes_free) Bytes bytes = {0};
    if (!read_copy(path, &bytes, error))
        return false;
    json_set_count(checksums, path_name(path), checksum_bytes(bytes.data, bytes.size));
    return true;
}

static bool copy_files(const char *folder, const Config *config, json_t *checksums, Error *error)
{
    OWNED char *calibration = session_calibration_folder(folder);
    for (size_t ear = 0; ear < 2; ear++) {
        const char *original = config->microphones.corrections[ear];
        OWNED char *copy = original ? microphone_copy(folder, ear, original) : NULL;
        if (original && !(folder_create(calibration, error) && file_copy(original, copy, error) &&
                          note_checksum(copy, checksums, error)))
            return false;
    }
    SCOPED(grid_free) Grid grid = {0};
    OWNED char *copy = grid_copy(folder);
    return grid_is_generated(config->output.grid) ||
           (grid_load(config->output.grid, config->folder, &grid, error) && grid_save(copy, &grid, error) &&
            note_checksum(copy, checksums, error));
}

bool session_copy_inputs(Session *session, const Config *config, bool subject_given, Error *error)
{
    SCOPED(json_release) json_t *inputs = json_object();
    OWNED char *config_folder = path_relative(session->folder, config->folder);
    json_set_text(inputs, "config_folder", config_folder);
    json_set_flag(inputs, "subject_given", subject_given || session_subject_was_given(session));
    return copy_files(session->folder, config, json_add_object(inputs, "checksums"), error) &&
           session_note_inputs(session, json_incref(inputs), error);
}

bool session_check_copy(const Session *session, const char *path, const char *flag, Error *error)
{
    SCOPED(bytes_free) Bytes bytes = {0};
    const double checksum = json_get_number(json_object_get(session->inputs, "checksums"), path_name(path));
    const bool read = read_copy(path, &bytes, error);
    /* The first release noted no checksums, but it ended each line of the grid. */
    const bool cut =
        read && !strcmp(path_name(path), GRID_NAME) && bytes.size && bytes.data[bytes.size - 1] != '\n';
    if (read && (isnan(checksum) ? !cut : checksum == checksum_bytes(bytes.data, bytes.size)))
        return true;
    return REFUSE(error,
                  "%s is missing, or has changed since {{job measure}} copied it; restore it, or name the "
                  "original with {{job process --%s}}",
                  path, flag);
}

bool session_subject_was_given(const Session *session)
{
    return json_is_true(json_object_get(session->inputs, "subject_given"));
}

void session_rename_subject(Session *session, const char *name)
{
    string_replace(&session->config.subject.name, string_copy(name));
    if (!session->inputs)
        session->inputs = json_object();
    json_set_flag(session->inputs, "subject_given", true);
}

char *session_config_path(const Session *session)
{
    const char *typed = session->config.path, *way = json_get_text(session->inputs, "config_folder");
    OWNED char *relative = path_join(session->folder, way);
    OWNED char *folder = *way ? path_real(relative) : NULL;
    OWNED char *found = folder ? path_join(folder, path_name(typed)) : NULL;
    return string_copy(found && path_exists(found) && !path_is_same_file(found, typed) ? found : typed);
}

void session_use_copies(Session *session)
{
    Config *config = &session->config;
    for (size_t ear = 0; ear < 2; ear++) {
        char **path = &config->microphones.corrections[ear];
        if (*path)
            string_replace(path, microphone_copy(session->folder, ear, *path));
    }
    if (!grid_is_generated(config->output.grid))
        string_replace(&config->output.grid, grid_copy(session->folder));
}
