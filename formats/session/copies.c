#include "formats/session/copies.h"

#include "core/memory.h"
#include "formats/file.h"
#include "formats/grid_file.h"

char *session_calibration_folder(const char *folder)
{
    return path_join(folder, "calibration");
}

static char *microphone_copy(const char *folder, size_t ear, const char *original)
{
    OWNED char *name = string_format("calibration/%s-%s", ear ? "right" : "left", path_name(original));
    return path_join(folder, name);
}

static char *grid_copy(const char *folder)
{
    return path_join(folder, "output-grid.csv");
}

bool session_copy_inputs(const char *folder, const Config *config, Error *error)
{
    OWNED char *calibration = session_calibration_folder(folder);
    for (size_t ear = 0; ear < 2; ear++) {
        const char *original = config->microphones.corrections[ear];
        OWNED char *copy = original ? microphone_copy(folder, ear, original) : NULL;
        if (original && !(folder_create(calibration, error) && file_copy(original, copy, error)))
            return false;
    }
    SCOPED(grid_free) Grid grid = {0};
    OWNED char *copy = grid_copy(folder);
    return grid_is_generated(config->output.grid) ||
           (grid_load(config->output.grid, config->folder, &grid, error) && grid_save(copy, &grid, error));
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
