#include "formats/grid_file.h"

#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/sphere/grids/generator.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"
#include "formats/text/csv.h"

static char *before_colon(const char *name)
{
    return string_format("%.*s", (int)strcspn(name, ":"), name);
}

static const GridGenerator *generator_of(const char *name)
{
    OWNED char *kind = before_colon(name);
    for (size_t i = 0; strchr(name, ':') && i < grid_generator_count; i++)
        if (string_same(kind, grid_generators[i]->name))
            return grid_generators[i];
    return NULL;
}

bool grid_is_generated(const char *name)
{
    return generator_of(name) != NULL;
}

static bool refuse_unknown(const char *name, Error *error)
{
    OWNED char *kind = before_colon(name);
    OWNED char *kinds = NULL;
    OWNED char *hint = string_copy("");
    Suggestion suggestion = {.word = kind};
    for (size_t i = 0; i < grid_generator_count; i++) {
        suggestion_offer(&suggestion, grid_generators[i]->name);
        string_append(&kinds, "%s:%s, ", grid_generators[i]->name, grid_generators[i]->parameter);
    }
    if (suggestion.best)
        string_append(&hint, " (did you mean %s%s?)", suggestion.best,
                      strchr(name, ':') ? strchr(name, ':') : ":N");
    return REFUSE(error, "there is no grid or file '%s'%s; a grid is %sa SOFA file or a CSV file", name, hint,
                  kinds);
}

/* By the name, or by the first bytes of HDF5 and of netCDF. */
bool grid_is_sofa(const char *path)
{
    char start[4] = {0};
    FILE *stream = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    const bool read = stream && fread(start, sizeof start, 1, stream) == 1;
    if (stream)
        fclose(stream);
    return path_has_extension(path, ".sofa") || path_is_folder(path) ||
           (read && (!memcmp(start, "\x89HDF", 4) || (!memcmp(start, "CDF", 3) && start[3] < ' ')));
}

bool grid_load_at(const char *name, const char *folder, double distance_m, Grid *grid, Error *error)
{
    const GridGenerator *generator = generator_of(name);
    if (generator) {
        double value;
        const Unit unit = generator->whole ? UNIT_NONE : UNIT_DEGREES;
        if (!quantity_parse(strchr(name, ':') + 1, unit, &value, error))
            return FAIL_AT(error, "the %s of the grid '%s'", generator->parameter, name);
        return grid_generate(generator, value, grid, error);
    }
    OWNED char *path = folder ? path_join(folder, name) : string_copy(name);
    if (!path_exists(path))
        return refuse_unknown(strchr(name, ':') || !strchr(name, '.') ? name : path, error);
    if (!grid_is_sofa(path))
        return csv_read_directions(path, grid, error);
    SCOPED(hrir_set_free) HrirSet set = {0};
    if (!sofa_read(path, distance_m, &set, error))
        return false;
    *grid = grid_from(set.directions, set.count);
    return true;
}

bool grid_load(const char *name, const char *folder, Grid *grid, Error *error)
{
    return grid_load_at(name, folder, 0, grid, error);
}

char *grid_csv(const Grid *grid)
{
    GString *csv = g_string_new("");
    csv_put_text(csv, "azimuth");
    csv_put_text(csv, "elevation");
    csv_end_row(csv);
    for (size_t i = 0; i < grid->count; i++) {
        csv_put_number(csv, grid->directions[i].azimuth_deg);
        csv_put_number(csv, grid->directions[i].elevation_deg);
        csv_end_row(csv);
    }
    return g_string_free(csv, false);
}

bool grid_save(const char *path, const Grid *grid, Error *error)
{
    OWNED char *text = grid_csv(grid);
    return file_write(path, text, strlen(text), error);
}
